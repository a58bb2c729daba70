laid_out = {}
foreach name : ['execute_only', 'hidden_header']
  laid_out += {name: {
    'c_args': test_args + ['-DRISES=1'],
    'link_args': ['-nostdlib', '-Wl,--build-id=none', '-Wl,-T,' + meson.current_source_dir() / name + '.ld'],
    'override_options': ['b_sanitize=none', 'b_lto=false'],
  }}
endforeach
execute_only = shared_library('execute_only', 'execute_only.c', kwargs: laid_out['execute_only'])
plugins = [shared_module('hidden_header', 'plugin.c', name_prefix: '', kwargs: laid_out['hidden_header'])]
foreach rises : ['0', '1']
  plugins += shared_module('plugin' + rises, 'plugin.c', c_args: test_args + ['-DRISES=' + rises], name_prefix: '')
endforeach
traced = declare_dependency(compile_args: ['-DSNQ_TRACER'])
with_plugins = declare_dependency(
  compile_args: ['-DPLUGINS="@0@"'.format(meson.current_build_dir()), '-DIS_CHECKED=@0@'.format(is_checked.to_int())],
)
trace_programs = {
  'proofs': [['test_proofs.c'], [traced]],
  'remembered': [['test_remembered.c'], [traced, with_plugins]],
  'unloading': [['test_unloading.c'], [traced, with_plugins]],
  'thread_state': [['test_thread_state.c'], [traced]],
  'buckets': [['test_buckets.c'], [traced]],
  'texts': [['test_texts.c'], [traced]],
  'tangled': [['test_tangled.c'], [traced]],
  'guarded': [['test_guarded.c'], [traced]],
  'random_comparators': [['test_random_comparators.c'], [traced]],
  'traps': [['test_traps.c'], [traced]],
  'reach': [['test_reach.c'], [traced, declare_dependency(link_with: execute_only)]],
  'page_ends': [['test_page_ends.c'], [traced]],
  'instructions': [['test_instructions.c', 'native.c'], []],
}
zydis = cc.find_library('Zydis', has_headers: 'Zydis/Zydis.h', required: false)
if zydis.found()
  trace_programs += {'decoder': [['test_decoder.c'], [zydis]]}
else
  warning('Without Zydis, the decoder is not tested.')
endif
foreach name, program : trace_programs
  runner = executable(name, program[0], c_args: test_args, dependencies: [support, program[1]])
  test(name, runner, env: locale_env, depends: [locales, plugins], suite: ['trace', name], timeout: 300)
endforeach

if plain_build and not get_option('b_lto')
  runner = static_library('run_generated', 'run_generated.c', c_args: test_args, include_directories: '../support', dependencies: core_dep)
  test(
    'generated',
    python,
    args: ['-B', files('test_generated.py')],
    env: {'RUNNER': runner.full_path() + '\n' + core.full_path()},
    depends: [runner, core],
    suite: 'script',
    timeout: 300,
  )
endif
