preload_sources = files('check.c', 'observe.c', 'output.c', 'qsort.c', 'report.c', 'tally.c')
preload_dependencies = [dependency('dl'), dependency('threads')]
launcher_sources = files('launcher/inspect.c', 'launcher/main.c')
