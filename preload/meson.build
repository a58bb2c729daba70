report_sources = files('format_json.c', 'format_text.c', 'report.c', 'summary.c')
preload_sources = report_sources + files(
  'check.c',
  'describe.c',
  'flaws.c',
  'observe.c',
  'output.c',
  'own_report.c',
  'qsort.c',
  'rows.c',
  'stopwatch.c',
)
preload_dependencies = [dependency('dl'), dependency('threads')]
launcher_sources = report_sources + files(
  'launcher/errors.c',
  'launcher/inspect.c',
  'launcher/library.c',
  'launcher/main.c',
  'launcher/orphans.c',
  'launcher/supervise.c',
  'launcher/watch.c',
  'launcher/witness.c',
)
