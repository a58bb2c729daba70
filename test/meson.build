cmocka = dependency('cmocka', required: get_option('tests'))
if not cmocka.found() or not add_languages('cpp', required: get_option('tests'), native: false)
  subdir_done()
endif

test_args = ['-Wno-unused-parameter', '-Wno-missing-field-initializers', '-fexceptions']
# The compiler must not assume that malloc and free leave the harness's counters alone.
test_args += ['-fno-builtin-malloc', '-fno-builtin-free']
# A sanitizer adds calls and guards to comparators, which a trace may give up on.
test_args += '-DEXPECTS_TRACES=@0@'.format((has_tracer and get_option('b_sanitize') == 'none').to_int())
support = declare_dependency(
  link_whole: static_library(
    'support',
    'support/harness.c',
    'support/model.c',
    'support/reference.c',
    'support/sloppy.c',
    c_args: test_args,
    include_directories: core_include,
    dependencies: cmocka,
  ),
  include_directories: 'support',
  link_args: [
    '-Wl,--wrap=malloc,--wrap=free,--wrap=pthread_create',
    '-Wl,--wrap=snq_cost_of_merges,--wrap=snq_save_for_trace',
    '-Wl,-z,now',
  ],
  dependencies: [cmocka, core_dep, dependency('threads'), cc.find_library('m')],
)
plain_build = get_option('b_sanitize') == 'none' and get_option('optimization') in ['plain', '2', '3']

# Each program is [sources, flags, whether it also runs on the merges alone].
programs = {
  'networks': [['test_networks.c'], [], false],
  'guards': [['test_guards.c'], ['-DWORD_BITS=32'], false],
  'merges': [['test_merges.c'], [], true],
  'sloppy': [['test_sloppy.c'], [], true],
  'writes': [['test_writes.c'], [], true],
  'verification': [['test_verification.c'], [], false],
  'records': [['test_records.c'], [], false],
  'guess': [['test_guess.c'], has_tracer ? ['-DSNQ_TRACER'] : [], false],
  'waste': [['test_waste.c'], [], false],
  'comparators': [['test_comparators.c'], [], true],
  'resources': [['test_resources.c', 'throw.cpp'], [], true],
}
if get_option('b_sanitize') == 'none'
  programs += {'confinement': [['test_confinement.c'], [], true]}
endif
foreach name, type : {
  'int': 'int',
  'uint': 'unsigned',
  'int64': 'int64_t',
  'uint64': 'uint64_t',
  'float': 'float',
  'double': 'double',
}
  programs += {'typed_' + name: [['typed_tmpl.c'], [f'-DNAME=@name@', f'-DTYPE=@type@'], false]}
endforeach

foreach name, program : programs
  runner = executable(name, program[0], c_args: test_args + program[1], dependencies: support)
  foreach tier, flags : tiers
    test(f'@name@ on @tier@', runner, env: {'SNQSORT_ISA': tier}, suite: [tier, name], timeout: 300)
  endforeach
  if program[2]
    test(f'@name@ by merges', runner, env: {'SNQSORT_INFER': '0'}, suite: name, timeout: 300)
  endif
  if has_tracer and (program[2] or name == 'guess')
    test(f'@name@ untraced', runner, env: {'SNQSORT_TRACE': '0'}, suite: name, timeout: 300)
  endif
endforeach

verdicts = executable(
  'verdicts',
  ['test_verdicts.c', report_sources],
  c_args: test_args,
  include_directories: '../preload',
  dependencies: support,
)
test('verdicts', verdicts, suite: 'verdicts')

# Locales in the build tree, in which strcoll is more than strcmp, and case is not ASCII's. Tests
# skip them where there are none.
locale_env = {'LOCPATH': meson.current_build_dir()}
locales = []
localedef = find_program('localedef', required: false)
if localedef.found() and import('fs').exists('/usr/share/i18n/locales/en_US') and not meson.is_cross_build()
  foreach language, charset : {'en_US': 'UTF-8', 'tr_TR': 'ISO-8859-9'}
    locales += custom_target(
      output: f'@language@.@charset@',
      command: [localedef, '-i', language, '-f', charset, '@OUTPUT@'],
      build_by_default: true,
    )
  endforeach
endif

# Unoptimised or checked code has more blocks to count.
if plain_build and not get_option('debug')
  counted_ordering = static_library(
    'counted_ordering',
    sources['order'] + generated_headers,
    include_directories: core_include,
    c_args: ['-fsanitize-coverage=trace-pc', '-fno-lto'],
  )
  text_work = executable(
    'text_work',
    'test_text_work.c',
    c_args: test_args + ['-fno-lto'],
    objects: counted_ordering.extract_all_objects(recursive: false),
    dependencies: support,
  )
  test('text_work', text_work, env: locale_env, depends: locales, suite: 'text_work', timeout: 300)
endif

if has_tracer
  subdir('trace')
endif

executable(
  'sloppy_sweep',
  ['programs/sloppy_sweep.c', 'support/reference.c', 'support/sloppy.c'],
  c_args: test_args,
  include_directories: 'support',
  dependencies: [core_dep, cc.find_library('m')],
  build_by_default: false,
)

executable(
  'huge',
  'programs/huge.c',
  include_directories: 'support',
  link_with: shared,
  build_by_default: false,
)

if cc.get_id() == 'clang'
  executable(
    'fuzz',
    ['fuzz.c', 'support/model.c', 'support/reference.c', 'support/sloppy.c'],
    c_args: test_args,
    include_directories: 'support',
    link_args: ['-fsanitize=fuzzer', '-Wl,--wrap=malloc'],
    dependencies: [core_dep, cc.find_library('m')],
    build_by_default: false,
  )
endif

# Sanitizers change the machine code, and must come first in LD_PRELOAD.
if not plain_build
  subdir_done()
endif
objdump = find_program('objdump')
script_env = {'BUILD': meson.project_build_root(), 'OBJDUMP': objdump.full_path()}
test(
  'binary',
  python,
  args: ['-B', files('test_binary.py')],
  env: script_env,
  depends: shared,
  suite: 'script',
)

if not meson.is_cross_build()
  subject = executable(
    'subject',
    'programs/subject.c',
    c_args: test_args,
    link_with: shared_library('early_sorter', 'programs/early_sorter.c'),
    dependencies: [dependency('dl'), dependency('threads')],
    export_dynamic: true,
  )
  foreach name : ['flaws', 'hosts', 'launcher', 'report']
    test(
      name,
      python,
      args: ['-B', files(f'test_@name@.py')],
      env: script_env,
      depends: [libraries, launcher, subject],
      suite: 'script',
      timeout: 120,
    )
  endforeach
endif
