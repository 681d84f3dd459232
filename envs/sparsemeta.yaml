# For `--software-deployment-method conda`: the dependencies in pyproject.toml, less Snakemake.
# sparsemeta itself is not listed, since each job is pointed at the copy that planned it.
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - charset-normalizer>=3.3
  - jinja2>=3.1
  - jsonschema>=4.20
  - markdown-it-py>=3
  - matplotlib-base>=3.9
  - numba>=0.62
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - pillow>=10
  - pyarrow>=17
  - pyreadstat>=1.3.3
  - python-calamine>=0.3
  - python-docx>=1.1
  - pyyaml>=6
  - rdata>=1.1
  - rich>=13.7
  - scipy>=1.15
  - statsmodels>=0.14.4
  - typer>=0.15.4
  - xlrd>=2.0
