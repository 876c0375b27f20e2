version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - exhaustive
    - gocognit
    - gocritic
    - intrange
    - misspell
    - nilerr
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    errcheck:
      exclude-functions:
        - (*os.File).Close
        - (io.Closer).Close
        - (net.Listener).Close
        - (*database/sql.DB).Close
    exhaustive:
      default-signifies-exhaustive: true
    gocognit:
      min-complexity: 30
    # Imports run one way: ui, then model, then drivers.
    depguard:
      rules:
        model:
          files: ["**/model/**"]
          deny:
            - { pkg: github.com/packscope/packscope/ui, desc: the model knows no screen }
            - { pkg: github.com/packscope/packscope/themes, desc: the model has no styling }
            - { pkg: github.com/charmbracelet/lipgloss, desc: the model has no styling }
        drivers:
          files: ["**/drivers/**", "!$test"]
          deny:
            - { pkg: github.com/packscope/packscope/ui, desc: imports run from ui to model to drivers }
            - { pkg: github.com/packscope/packscope/model, desc: imports run from ui to model to drivers }
            - { pkg: github.com/packscope/packscope/adapters, desc: a driver sees periph's interfaces and never an adapter }
        adapters:
          files: ["**/adapters/**", "!$test"]
          deny:
            - { pkg: github.com/packscope/packscope/ui, desc: an adapter only offers a bus }
            - { pkg: github.com/packscope/packscope/model, desc: an adapter only offers a bus }
            - { pkg: github.com/packscope/packscope/drivers, desc: "the simulator shares nothing with a driver, so a misreading cannot cancel itself out" }
        widgets:
          files: ["**/ui/widget/**", "**/themes/**"]
          deny:
            - { pkg: github.com/packscope/packscope/model, desc: widgets know nothing of batteries }
            - { pkg: github.com/packscope/packscope/drivers, desc: widgets know nothing of batteries }
        chips:
          files: ["**/ui/**", "!$test"]
          deny:
            - { pkg: github.com/packscope/packscope/drivers/ds, desc: a new chip must need no change in ui }

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/packscope/packscope]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
