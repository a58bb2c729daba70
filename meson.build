project(
  'snqsort',
  'c',
  version: '1.2.0',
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

# A parent project gets the library alone, and installs it only if its programs need it to run.
is_top = not meson.is_subproject()
wants_static = get_option('default_library') == 'static'
only_kind = wants_static ? 'static_library' : 'shared_library'
versions = files('packaging/versions.map')

# Declared here so that the build tree has the library and the launcher at its top.
libraries = build_target(
  'snqsort',
  preload_sources + generated_headers,
  target_type: is_top ? 'both_libraries' : only_kind,
  kwargs: core_settings,
  objects: core_objects,
  dependencies: preload_dependencies,
  link_args: [
    # Lazy binding would cost kilobytes of stack, at a moment that the caller cannot foresee.
    '-Wl,-z,now',
    '-Wl,--version-script=' + meson.current_source_dir() / 'packaging/versions.map',
  ] + (host_machine.cpu_family() == 'arm' ? ['-static-libgcc'] : []),
  link_depends: versions,
  version: soversion + '.0.0',
  soversion: soversion,
  install: is_top or not wants_static,
)
shared = is_top ? libraries.get_shared_lib() : libraries

# Under --as-needed the linker drops a library that only other shared libraries would call.
keep_linked = '-Wl,--push-state,--no-as-needed,@0@,--pop-state'
snqsort_dep = declare_dependency(
  link_with: is_top and wants_static ? libraries.get_static_lib() : shared,
  link_args: wants_static ? '-Wl,--undefined=qsort' : keep_linked.format(shared.full_path()),
  include_directories: public_include,
)
meson.override_dependency('snqsort', snqsort_dep)
if not is_top
  subdir_done()
endif

libdir = get_option('prefix') / get_option('libdir')
bindir = get_option('prefix') / get_option('bindir')
# The launcher finds the library by a relative path, so that an installation can be moved.
relative_path = [python, '-c', 'import os, sys; print(os.path.relpath(*sys.argv[1:]), end="")']
bindir_to_libdir = run_command(relative_path, libdir, bindir, check: true).stdout()
launcher = executable(
  'snqsort-run',
  launcher_sources,
  include_directories: core_include,
  c_args: strict_warnings + [
    '-DSNQ_SONAME="libsnqsort.so.@0@"'.format(soversion),
    '-DSNQ_LIBDIR="@0@"'.format(libdir),
    '-DSNQ_BINDIR_TO_LIBDIR="@0@"'.format(bindir_to_libdir),
  ],
  install: true,
)

subdir('packaging')
subdir('examples')
subdir('test')
subdir('bench')
