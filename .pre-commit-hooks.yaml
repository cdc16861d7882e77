- id: tablegen-verify
  name: check statistical tables
  description: Finds misprints in tables of chi-square, MTBF and other exponential factors.
  entry: tablegen verify --skip-unknown
  language: python
  # The command uses every core by itself.
  require_serial: true
