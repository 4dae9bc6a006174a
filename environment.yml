# From this directory: conda env create && conda activate trajviz && panel serve app
name: trajviz
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.15  # orjson has no wheel for 3.15.
  - pip
  - pip:
      - --editable .  # pyproject.toml is the one list of dependencies.
