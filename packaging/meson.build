foreach name : ['snqsortConfig.cmake', 'snqsortConfigVersion.cmake']
  configure_file(
    input: name + '.in',
    output: name,
    format: 'cmake@',
    configuration: {
      'VERSION': meson.project_version(),
      'LIBDIR_TO_INCLUDEDIR': run_command(relative_path, includedir, libdir, check: true).stdout(),
    },
    install_dir: get_option('libdir') / 'cmake' / 'snqsort',
  )
endforeach
