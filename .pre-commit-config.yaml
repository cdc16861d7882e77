# These run the tools in .venv, so activate it first. CONTRIBUTING.md has the steps.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --force-exclude
        language: system
        types_or: [python, pyi]
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types_or: [python, pyi]
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        types_or: [python, pyi]
        pass_filenames: false
      - id: imports
        name: imports run one way
        entry: lint-imports
        language: system
        types: [python]
        pass_filenames: false
