preload_sources = files(
  'check.c',
  'describe.c',
  'observe.c',
  'output.c',
  'own_report.c',
  'qsort.c',
  'report.c',
  'rows.c',
  'stopwatch.c',
)
preload_dependencies = [dependency('dl'), dependency('threads')]
launcher_sources = files(
  'launcher/errors.c',
  'launcher/inspect.c',
  'launcher/library.c',
  'launcher/main.c',
  'launcher/orphans.c',
  'launcher/supervise.c',
  'launcher/watch.c',
  'launcher/witness.c',
  'report.c',
)
