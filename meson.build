project(
  'snqsort',
  'c',
  version: '1.0.0',
  license: 'MIT',
  meson_version: '>= 1.0.0',
  default_options: ['c_std=c11', 'cpp_std=c++17', 'buildtype=release', 'warning_level=3'],
)

cc = meson.get_compiler('c')
python = find_program('python3')
soversion = '0'

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DSNQ_VERSION="@0@"'.format(meson.project_version()),
  language: 'c',
)

strict_warnings = cc.get_supported_arguments(
  '-Wconversion',
  '-Wformat=2',
  '-Wmissing-prototypes',
  '-Wshadow',
  '-Wstrict-prototypes',
  '-Wundef',
  '-Wvla',
)

public_include = include_directories('include')

subdir('src')
subdir('preload')

# Declared here so that the build tree has the library and the launcher at its top.
library_settings = {
  'sources': preload_sources + generated_headers,
  'objects': core_objects,
  'dependencies': preload_dependencies,
  'install': true,
}
shared = shared_library(
  'snqsort',
  kwargs: library_settings + core_settings,
  # Lazy binding would cost kilobytes of stack, at a moment that the caller cannot foresee.
  link_args: ['-Wl,-z,now'],
  version: soversion + '.0.0',
  soversion: soversion,
)
static = static_library('snqsort', kwargs: library_settings + core_settings)

libdir = get_option('prefix') / get_option('libdir')
bindir = get_option('prefix') / get_option('bindir')
includedir = get_option('prefix') / get_option('includedir')
# Installed files find each other by relative paths, so that an installation can be moved.
relative_path = [python, '-c', 'import os, sys; print(os.path.relpath(*sys.argv[1:]), end="")']
bindir_to_libdir = run_command(relative_path, libdir, bindir, check: true).stdout()
launcher = executable(
  'snqsort-run',
  launcher_sources,
  c_args: strict_warnings + [
    '-DSNQ_SONAME="libsnqsort.so.@0@"'.format(soversion),
    '-DSNQ_LIBDIR="@0@"'.format(libdir),
    '-DSNQ_BINDIR_TO_LIBDIR="@0@"'.format(bindir_to_libdir),
  ],
  install: true,
)

install_headers('include/snqsort.h')
install_man('docs/snqsort.3', 'docs/snqsort-run.1')
subdir('packaging')
import('pkgconfig').generate(shared, description: 'A faster drop-in qsort, and typed sorts')

snqsort_dep = declare_dependency(
  link_with: get_option('default_library') == 'static' ? static : shared,
  include_directories: public_include,
)
meson.override_dependency('snqsort', snqsort_dep)

if not meson.is_subproject()
  subdir('examples')
  subdir('test')
  subdir('bench')
endif
