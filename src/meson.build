network_headers = custom_target(
  input: ['networks/synthesize.py', 'networks/networks.txt'],
  output: ['networks.h', 'matrix_networks.h'],
  depend_files: 'networks/layouts.py',
  command: [python, '-B', '@INPUT@', '@OUTPUT@'],
)
split_tables = custom_target(
  input: 'typed/vector/tabulate.py',
  output: 'split_tables.h',
  command: [python, '@INPUT@', '@OUTPUT@'],
)

# Each tier is a folder in typed/ and a line here: [CPU family, probe in base/cpu.h, flags].
# Within a family they stand from the least to the most demanding.
avx2_flags = ['-mavx2', '-mbmi2', '-mpopcnt']
all_tiers = {
  'portable': [host_machine.cpu_family(), 'snq_any_cpu', []],
  'avx2': ['x86_64', 'snq_cpu_has_avx2', avx2_flags],
  'avx512': ['x86_64', 'snq_cpu_has_avx512', avx2_flags + ['-mavx512dq', '-mavx512vbmi2', '-mavx512bw']],
  'neon': ['aarch64', 'snq_any_cpu', []],
}
tiers = {}
tier_names = []
tier_entries = []
foreach name, tier : all_tiers
  tier_names += name
  if tier[0] == host_machine.cpu_family()
    tiers += {name: tier[2]}
    tier_entries += 'X(@0@, @1@)'.format(name, tier[1])
  endif
endforeach
configure_file(
  output: 'tiers.h',
  configuration: {
    'SNQ_EACH_TIER(X)': ' '.join(tier_entries),
    'SNQ_TIER_NAMES': '"@0@"'.format(', '.join(tier_names)),
  },
)
generated_headers = [network_headers, split_tables]

core_include = [public_include, include_directories('.')]
core_args = strict_warnings + cc.get_supported_arguments('-fno-plt')
# GCC would clear a struct of a hundred bytes with `rep stos`, which takes as long as a short sort.
core_args += cc.get_supported_arguments('-mmemset-strategy=vector_loop:512:noalign,libcall:-1:noalign')

# Exceptions pass through by these tables alone: see base/unwind.c.
core_args += ['-funwind-tables', '-fasynchronous-unwind-tables']
# Link-time optimisation would conclude that we never throw, and merge frames past the stack limits.
core_args += '-fno-lto'
is_checked = not meson.is_subproject() and (get_option('debug') or get_option('b_sanitize') != 'none')
if is_checked
  core_args += '-DSNQ_CHECKED'
endif

# A CPU can be traced if it has a folder in trace/. Finding code without a lock needs glibc 2.35.
tracer_folder = 'trace' / host_machine.cpu_family()
has_tracer = (
  import('fs').is_dir(tracer_folder)
  and cc.sizeof('void *') == 8
  and cc.has_function('_dl_find_object')
)
if has_tracer
  subdir(tracer_folder)
  core_args += '-DSNQ_TRACER'
endif

# Clang would turn conditional moves whose inputs arrive late back into branches.
if cc.get_id() == 'clang' and host_machine.cpu_family() in ['x86', 'x86_64']
  core_args += ['-mllvm', '-x86-cmov-converter=false']
endif
core_settings = {
  # A parent project's debug build would otherwise get networks that branch and spill.
  'override_options': meson.is_subproject() ? ['optimization=3'] : [],
  'include_directories': core_include,
  'gnu_symbol_visibility': 'hidden',
  'c_args': core_args,
}

# The folders' plain C files.
sources = {}
foreach folder, names : {
  '.': ['entry', 'route'],
  'route': ['attempt', 'budget', 'forecast'],
  'trace': ['access', 'calls', 'code', 'compose', 'count', 'evaluate', 'graph', 'guards', 'library',
            'line', 'loop', 'meetings', 'memory', 'mixes', 'prove', 'sighting', 'slices', 'trace',
            'turn', 'values', 'ways'],
  'guess': ['evidence', 'guess', 'likelihood'],
  'verify': ['conditions', 'numbers', 'pairs', 'probation', 'records', 'ties'],
  'records': ['records', 'top'],
  'order': ['classify', 'collation', 'numbers', 'order', 'read_text', 'strays', 'text', 'text_cut',
            'text_split'],
  'plan': ['archive', 'table'],
  'merge': ['in_order', 'merge', 'stretch', 'subset'],
  'typed': ['dispatch', 'family', 'numbers', 'parallel', 'team'],
  'base': ['call', 'cpu', 'distribute', 'environment', 'layout', 'move', 'options', 'permute', 'scratch',
           'shift', 'symbols', 'unwind'],
}
  list = []
  foreach name : names
    list += files(folder / name + '.c')
  endforeach
  sources += {folder: list}
endforeach

# Each part is [sources, extra flags]; a template is one part for each of its instances. The code of
# a program's first, short sort is linked first, so that it takes few page faults.
parts = {'entry': [sources['.'], []]}
foreach folder : ['route', 'plan', 'base', 'merge']
  parts += {folder: [sources[folder], []]}
endforeach
if has_tracer
  parts += {'replay': [
    files('trace/recall.c', 'trace/fetch.c', 'trace/collect.c', 'trace/replay.c', 'trace/weigh.c'),
    [],
  ]}
endif

foreach name, size : {'4': 4, '8': 8, '16': 16, 'any': 0, 'addresses': 8}
  parts += {
    'merge_' + name: [
      files('merge/tree_tmpl.c'),
      [
        f'-DINSTANCE_NAME=@name@',
        f'-DELEMENT_SIZE=@size@',
        '-DBY_ADDRESS=@0@'.format((name == 'addresses').to_int()),
      ],
    ],
  }
endforeach

foreach folder : ['verify', 'guess', 'order', 'records', 'typed']
  parts += {folder: [sources[folder], []]}
endforeach
if has_tracer
  # More inlining would only enlarge the frames of code that seldom runs.
  less_inlining = get_option('optimization') == '0' ? [] : ['-Os']
  less_inlining += cc.get_supported_arguments('-fconserve-stack')
  parts += {'trace': [tracer_sources + sources['trace'], less_inlining]}
  parts += {'direct': [files('route/buckets.c', 'route/direct.c', 'route/few.c'), []]}
endif

foreach bits : ['16', '32', '64']
  parts += {'networks_' + bits: [files('typed/portable/networks_tmpl.c'), [f'-DWORD_BITS=@bits@']]}
  foreach tier, flags : tiers
    family = tier == 'portable' ? 'portable' : 'vector'
    header = tier == 'portable' ? 'tier.h' : f'tier@bits@.h'
    base_case = family == 'vector' and bits == '16' ? 'widened_sort.h' : 'small_sort.h'
    # With two lanes, the vector partition takes more instructions than the scalar one.
    partition = tier == 'neon' and bits == '64' ? 'portable' : family
    parts += {
      f'@tier@_@bits@': [
        files('typed/quicksort_tmpl.c'),
        flags + [
          f'-DWORD_BITS=@bits@',
          f'-DKERNEL_NAME=@tier@_@bits@',
          f'-DKERNEL_32=snq_kernel_@tier@_32',
          f'-DTIER_HEADER="typed/@tier@/@header@"',
          f'-DSMALL_SORT_HEADER="typed/@family@/@base_case@"',
          f'-DPARTITION_HEADER="typed/@partition@/partition.h"',
        ],
      ],
    }
  endforeach
endforeach

core_objects = []
foreach name, part : parts
  core_objects += static_library(
    name,
    part[0] + generated_headers,
    kwargs: core_settings + {'c_args': core_args + part[1]},
    pic: true,
  ).extract_all_objects(recursive: false)
endforeach

# The library without libc's names, so that tests and benchmarks can call libc's qsort beside it.
core = static_library('core', objects: core_objects)
core_dep = declare_dependency(
  link_with: core,
  dependencies: dependency('threads'),
  include_directories: core_include,
  sources: generated_headers,
)
