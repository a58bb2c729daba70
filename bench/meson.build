# Nothing here is built by default, and every peer is optional.
if not add_languages('cpp', required: false, native: false)
  subdir_done()
endif

cpp = meson.get_compiler('cpp')
peers = []
prefix = get_option('peers')
if prefix != ''
  libraries = []
  foreach name : ['hwy_contrib', 'hwy', 'x86simdsortcpp']
    libraries += cpp.find_library(name, dirs: prefix / 'lib', static: true)
  endforeach
  peers += declare_dependency(
    compile_args: ['-DHAVE_VQSORT', '-DHAVE_CURRENT_PEERS', '-isystem' + prefix / 'include'],
    dependencies: libraries,
  )
elif dependency('libhwy-contrib', required: false).found()
  peers += declare_dependency(
    compile_args: '-DHAVE_VQSORT',
    dependencies: [dependency('libhwy-contrib'), dependency('libhwy')],
  )
endif

tbb = dependency('tbb', required: false)
if tbb.found() and cpp.has_header('ips4o.hpp')
  peers += declare_dependency(
    compile_args: ['-DHAVE_IPS4O', '-D_REENTRANT'],
    dependencies: [tbb, dependency('openmp'), cpp.find_library('atomic')],
  )
endif

race_dep = declare_dependency(
  link_with: static_library(
    'race',
    'race.cpp',
    include_directories: '../test/support',
    build_by_default: false,
  ),
  include_directories: ['.', '../test/support'],
  dependencies: core_dep,
)
tables = executable(
  'tables',
  [
    'family.cpp',
    'guessed.cpp',
    'internals.c',
    'long_text.cpp',
    'main.cpp',
    'misleading.cpp',
    'pointers.cpp',
    'proved.cpp',
    'typed.cpp',
    'waste.cpp',
    'waste_kinds.cpp',
  ],
  link_args: '-Wl,--wrap=malloc',
  dependencies: [race_dep, peers, dependency('dl')],
  build_by_default: false,
)
qsort_timer = shared_module(
  'qsort_timer',
  'qsort_timer.c',
  dependencies: dependency('dl'),
  build_by_default: false,
)
paper = executable(
  'paper_experiments',
  ['paper/counts.cpp', 'paper/main.cpp', 'paper/small_sorts.cpp', 'paper/timings.cpp'],
  # GCC would join neighbouring loads and stores into vectors, which stalls these scalar sorts,
  # and fold networks that coincide into one function, which would double its counts.
  cpp_args: cpp.get_supported_arguments('-fno-tree-vectorize', '-fno-ipa-icf'),
  dependencies: race_dep,
  build_by_default: false,
)
only_sort = executable(
  'only_sort',
  'only_sort.c',
  include_directories: '../test/support',
  link_args: '-Wl,-z,now',
  build_by_default: false,
)
programs = [tables, qsort_timer, only_sort]
if has_tracer
  programs += shared_module(
    'trace_probe',
    'trace_probe.c',
    c_args: '-DSNQ_TRACER',
    link_args: '-Wl,--wrap=snq_save_for_trace',
    dependencies: core_dep,
    build_by_default: false,
  )
endif
alias_target('bench-programs', programs)
# neon.py builds its own for aarch64; this one is for the linters.
sort_once = executable(
  'sort_once',
  'sort_once.c',
  include_directories: '../test/support',
  dependencies: core_dep,
  build_by_default: false,
)
alias_target('benchmarks', programs, paper, sort_once)

# The script builds its program: naming that here would add it to every default build.
benchmark(
  'paper',
  python,
  args: ['-B', files('paper/report.py'), meson.project_build_root()],
  timeout: 900,
  verbose: true,
)
