# From the top of the repository: docker build --file deploy/Dockerfile --tag formmill .
FROM python:3.11-slim AS build
COPY pyproject.toml README.md LICENSE /source/
COPY models /source/models
COPY storage /source/storage
COPY workers /source/workers
COPY orchestrator /source/orchestrator
RUN python -m venv /opt/formmill && /opt/formmill/bin/pip install --no-cache-dir /source

FROM python:3.11-slim
COPY --from=build /opt/formmill /opt/formmill
RUN useradd --uid 10001 --create-home formmill
USER 10001
WORKDIR /home/formmill
ENV PATH=/opt/formmill/bin:$PATH NUMBA_CACHE_DIR=/home/formmill/kernels
# Proves the image, and compiles the kernels so that a new worker on a like processor starts at full speed.
RUN formmill demo --out /tmp/demo && rm -r /tmp/demo
ENTRYPOINT ["formmill"]
