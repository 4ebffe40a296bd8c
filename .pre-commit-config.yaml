repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix
        language: python
        additional_dependencies: [ruff]
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: ruff format
        language: python
        additional_dependencies: [ruff]
        types: [python]
      - id: mypy
        name: mypy
        entry: mypy --strict
        language: python
        additional_dependencies: [matplotlib, mypy, numpy]
        files: ^hiltonframes/
        pass_filenames: false
