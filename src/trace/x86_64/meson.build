tracer_sources = files(
  'arithmetic.c',
  'decode.c',
  'decode_sse.c',
  'float_state.c',
  'interpret.c',
  'operands.c',
  'sse.c',
  'static_libc.c',
  'x87.c',
)
