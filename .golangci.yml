version: "2"
run:
  timeout: 15m
linters:
  default: standard
  enable:
    - bodyclose
    - errorlint
    - misspell
    - nilerr
    - revive
    - rowserrcheck
    - unconvert
  settings:
    errcheck:
      exclude-functions:
        # Text for a terminal or a buffer; results go through a checked write.
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
  exclusions:
    rules:
      # A deferred Close is for what was only read; writers check theirs.
      - linters: [errcheck]
        source: "defer .*\\.Close\\(\\)"
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
