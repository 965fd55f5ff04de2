project(
  'camtap',
  'c',
  version: run_command('sed', '-n', 's/^const Version = "\\(.*\\)"/\\1/p', 'internal/version/version.go', check: true).stdout().strip(),
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 0.61',
)

gstreamer = dependency('gstreamer-1.0', version: '>= 1.22')
foreach library : ['base', 'video', 'app']
  dependency('gstreamer-@0@-1.0'.format(library), version: '>= 1.22')
endforeach

go = find_program('go', '/usr/local/go/bin/go')

# GStreamer looks in its own folder only, whatever our prefix is.
plugin_dir = get_option('plugin_dir')
if plugin_dir == ''
  plugin_dir = gstreamer.get_variable('pluginsdir')
endif

# Go knows best what is stale, so it is asked every time.
go_build = [go, 'build', '-C', meson.project_source_root(), '-buildvcs=false', '-ldflags=-w']

custom_target(
  output: 'libgstcamtap.so',
  command: [go_build, '-buildmode=c-shared', '-o', meson.project_build_root() / 'libgstcamtap.so', './plugins/camtap'],
  env: {'CGO_ENABLED': '1'},
  build_always_stale: true,
  build_by_default: true,
  console: true,
  install: true,
  install_dir: plugin_dir,
  install_mode: 'rw-r--r--',
)

# Apart from the elements, so that looking at a file does not load the Go runtime.
shared_module(
  'gsttypefindcamtap',
  'plugins/typefindcamtap/plugin.c',
  'elements/internal/typefind/typefind.c',
  c_args: ['-O2', '-DVERSION="@0@"'.format(meson.project_version())],
  dependencies: gstreamer,
  install: true,
  install_dir: plugin_dir,
  install_mode: 'rw-r--r--',
)

camtap = custom_target(
  output: 'camtap',
  # As a PIE it shares every compiled package with the plugin, which halves a first build.
  command: [go_build, '-buildmode=pie', '-o', meson.project_build_root() / 'camtap', './cmd/camtap'],
  env: {'CGO_ENABLED': '1'},
  build_always_stale: true,
  build_by_default: true,
  console: true,
  install: true,
  install_dir: get_option('bindir'),
)

completions = {
  'bash': ['camtap.bash', 'bash-completion/completions'],
  'zsh': ['_camtap', 'zsh/site-functions'],
  'fish': ['camtap.fish', 'fish/vendor_completions.d'],
}
foreach shell, place : completions
  custom_target(
    output: place[0],
    command: [camtap, 'completion', shell],
    capture: true,
    build_by_default: true,
    install: true,
    install_dir: get_option('datadir') / place[1],
  )
endforeach
