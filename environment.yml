# conda env create -f environment.yml && conda activate corrlab && corrlab lab
name: corrlab
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - pip:
      - anywidget>=0.11
      - beautifulsoup4>=4.12
      - filelock>=3.13
      - ipykernel>=7.1
      - ipywidgets>=8.1
      - jupyterlab>=4.4.9
      - lark>=1.2
      - lazy-loader>=0.6
      - nbclient>=0.10
      - nbconvert>=7.16.6
      - nbformat>=5.10
      - numba>=0.61
      - numpy>=2.0
      - periodictable>=2.0
      - plotly>=6.0
      - scipy>=1.15
      - sympy>=1.13
      - threadpoolctl>=3.5
      - tqdm>=4.66
      - ziamath>=0.13
      - chemfiles>=0.10.4; sys_platform == 'darwin' or platform_machine == 'x86_64' or platform_machine == 'AMD64'
      - gsd>=3.3; sys_platform != 'win32' or platform_machine != 'ARM64'
      - numba<0.63; sys_platform == 'darwin' and platform_machine == 'x86_64'
      - argon2-cffi-bindings>=21.2,<26; sys_platform == 'darwin' and platform_machine == 'x86_64'
      - nbconvert<7.18; (sys_platform == 'darwin' and platform_machine == 'x86_64') or (sys_platform == 'win32' and platform_machine == 'ARM64')
      - -e .[formats]
