version: "2"
linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nolintlint
    - revive
    - unconvert
    - usestdlibvars
  settings:
    depguard:
      rules:
        imaging:
          list-mode: lax
          files: ["${base-path}/imaging/**"]
          allow:
            - github.com/camtap/camtap/imaging
            - &testrig github.com/camtap/camtap/internal/testrig
          deny:
            - pkg: &camtap github.com/camtap/camtap
              desc: imaging imports nothing else of camtap
        wire:
          list-mode: lax
          files: ["${base-path}/wire/**"]
          allow:
            - github.com/camtap/camtap/imaging
            - github.com/camtap/camtap/wire
            - *testrig
          deny:
            - pkg: *camtap
              desc: wire imports nothing else of camtap but imaging
        internal:
          list-mode: lax
          files: ["${base-path}/internal/**", "!${base-path}/internal/testrig/**", "!$test"]
          allow:
            - github.com/camtap/camtap/imaging
            - github.com/camtap/camtap/internal
            - github.com/camtap/camtap/wire
          deny:
            - pkg: *camtap
              desc: internal imports only wire, imaging and itself
        testrig:
          list-mode: lax
          files:
            - $all
            - "!$test"
            - "!${base-path}/bench/**"
            - "!${base-path}/internal/testrig/**"
            - "!${base-path}/elements/internal/gsttest/**"
            - "!${base-path}/imaging/internal/testframe/**"
            - "!${base-path}/wire/internal/wiretest/**"
          deny:
            - pkg: *testrig
              desc: only tests, their helper packages and bench import the test rigs
    misspell:
      locale: UK
      # Names that GStreamer, GLib and Go's own libraries spell the American way.
      ignore-rules: [center, color, colors, gray, finalize, finalizer, license, serialized, canceled, analog]
      mode: restricted
  exclusions:
    presets:
      - std-error-handling
    rules:
      # cgo's generated pointer checks read as `x == x`.
      - path: gstkit/
        linters: [gocritic]
        text: dupSubExpr|dupImport
formatters:
  enable:
    - gofmt
    - goimports
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
run:
  allow-serial-runners: true
