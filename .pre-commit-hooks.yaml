- id: obspure
  name: obspure
  description: Checks that no cache can change what a function returns.
  entry: obspure check --force-exclude --quiet
  args: [--fail-on, suspect]
  language: python
  files: \.(py|c|op|bpl)$
  # obspure has its own workers, and reads each imported module once.
  require_serial: true
