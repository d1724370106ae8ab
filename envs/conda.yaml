# For `snakemake --sdm conda`. Untested: the project's checks do not run conda. The pins are requirements.txt's.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - zbar
  - pip
  - pip:
      - annotated-types==0.8.0
      - av==18.1.1
      - imagecodecs==2026.3.6
      - matplotlib==3.11.2
      - numba==0.68.1
      - numpy==2.4.6
      - opencv-python-headless==5.1.0.95
      - pandas==3.1.2
      - pillow==13.0.0
      - pydantic==2.14.4
      - PyYAML==6.0.5
      - pyzbar==0.1.9
      - qrcode==8.2
      - reedsolo==1.7.0
      - scipy==1.17.1
      - seaborn==0.13.2
      - snakemake==9.27.1
      - threadpoolctl==3.8.0
      - tifffile==2026.3.3
      - tqdm==4.70.2
      - zxing-cpp==3.1.1
