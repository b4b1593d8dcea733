# repo2docker understands only an exact Python version. postBuild installs everything else.
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
