# From this directory: conda env create && conda activate trajviz && panel serve app
name: trajviz
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - --editable .  # pyproject.toml is the one list of dependencies.
