FROM python:3.11-slim
WORKDIR /opt/nashgrid

COPY requirements/serve.txt requirements/
RUN pip install --no-cache-dir --no-deps --requirement requirements/serve.txt
COPY pyproject.toml README.md ./
COPY app app
COPY migrations migrations
RUN pip install --no-cache-dir --no-deps --no-build-isolation .
# Into the install folder, so that a container starts in seconds as any user, also with a read-only root.
RUN nashgrid compile

RUN useradd --create-home --uid 10001 nashgrid && install --directory --owner nashgrid /data
USER 10001
WORKDIR /data
ENV NASHGRID_DATABASE_URL=sqlite:////data/nashgrid.db

EXPOSE 8000
ENTRYPOINT ["nashgrid"]
CMD ["serve", "--host", "0.0.0.0"]
