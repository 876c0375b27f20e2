name: packscope
arch: ${ARCH}
version: ${VERSION}
version_schema: none
section: electronics
priority: optional
maintainer: The packscope authors
homepage: https://github.com/packscope/packscope
license: MIT
description: |
  battery bench monitor for the terminal
  Watches and programs Maxim's DS2755, DS2761, DS2770, DS2786B and DS2715
  through a DS2480B serial bridge, or Linux 1-Wire, I2C and GPIO.
contents:
  - { src: "dist/packscope-linux-${NAME}", dst: /usr/bin/packscope, expand: true, file_info: { mode: 0755 } }
  - { src: dist/share/*.1.gz, dst: /usr/share/man/man1/ }
  - { src: dist/share/packscope.bash, dst: /usr/share/bash-completion/completions/packscope }
  - { src: dist/share/packscope.zsh, dst: /usr/share/zsh/vendor-completions/_packscope }
  - { src: dist/share/packscope.fish, dst: /usr/share/fish/vendor_completions.d/packscope.fish }
  - { src: .packaging/packscope-record@.service, dst: /usr/lib/systemd/system/packscope-record@.service }
  - { src: docs/, dst: /usr/share/doc/packscope/docs, type: tree }
  - { src: README.md, dst: /usr/share/doc/packscope/README.md }
  - { src: LICENSE, dst: /usr/share/doc/packscope/copyright }
