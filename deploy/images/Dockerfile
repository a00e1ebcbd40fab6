# One image for each service, from the root of the repository. See docs/containers.md.
#   docker build --file deploy/images/Dockerfile --target identity --tag retinue/identity .

# Debian or Ubuntu with Node.js in /usr/local. It builds everything, and the orchestrator runs on it.
ARG NODE_IMAGE=node:24-trixie-slim
# What the others run on. It needs only the glibc and libstdc++ that NODE_IMAGE's Node.js links to.
ARG RUNTIME_IMAGE=gcr.io/distroless/cc-debian13

FROM ${NODE_IMAGE} AS build
WORKDIR /src
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund --loglevel error && rm -rf ~/.npm
COPY .gitignore .swcrc nx.json tsconfig*.json ./
COPY libs libs
COPY services services
RUN NX_DAEMON=false npx nx run-many --targets build pages --outputStyle static
COPY examples examples
COPY deploy/images deploy/images
# Whatever the checkout's umask, the service's user can read the code and cannot change it.
RUN node deploy/images/pack.js /out && chmod -R u=rwX,go=rX /out
# A new volume takes the owner of the folder that it is mounted on.
RUN mkdir -p /mounts/data && for name in $(ls /out) postgres nats redis; do mkdir -p "/mounts/credentials/$name"; done

FROM ${RUNTIME_IMAGE} AS bare
COPY --from=build /usr/local/bin/node /usr/local/bin/node
WORKDIR /app
USER 65532:65532

FROM bare AS setup
COPY --from=build --chown=65532:65532 /mounts /
COPY --from=build /out/setup ./
ENTRYPOINT ["node", "dist/setup.js"]

FROM bare AS service
ENV HEALTH_HOST=0.0.0.0 HEALTH_PORT=7401
EXPOSE 7401
HEALTHCHECK --interval=10s --timeout=5s --start-period=3m CMD ["node", "/app/ready.js"]

FROM service AS gateway
COPY --from=build /out/gateway ./
ENV HOST=0.0.0.0 PORT=7400
EXPOSE 7400
ENTRYPOINT ["node", "dist/gateway.js"]

FROM service AS identity
COPY --from=build /out/identity ./
ENTRYPOINT ["node", "dist/identity.js"]

FROM service AS billing
COPY --from=build /out/billing ./
ENTRYPOINT ["node", "dist/billing.js"]

FROM service AS secrets
COPY --from=build /out/secrets ./
ENTRYPOINT ["node", "dist/secrets.js"]

FROM service AS content
COPY --from=build /out/content ./
ENTRYPOINT ["node", "dist/content.js"]

FROM service AS channels
COPY --from=build /out/channels ./
ENTRYPOINT ["node", "dist/channels.js"]

# The scripted model, for trying an instance without a real one.
FROM bare AS rehearsal
COPY --from=build /out/rehearsal ./
ENV HOST=0.0.0.0 PORT=7402
ENTRYPOINT ["node", "dist/rehearsal.js"]

# Agents' commands and MCP servers use this image's programs, so it has a shell, git and npm.
FROM ${NODE_IMAGE} AS orchestrator
RUN apt-get update -qq \
  && DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends bubblewrap ca-certificates git tini >/dev/null \
  && rm -rf /var/lib/apt/lists/* /var/cache/apt/*.bin /var/cache/apt/archives/*.deb \
  && find / -xdev -type f -perm /6000 -exec chmod a-s {} + \
  && groupadd --gid 65532 retinue && useradd --no-log-init --uid 65532 --gid 65532 --home-dir /tmp retinue \
  && install -d -o 65532 -g 65532 -m 700 /data
WORKDIR /app
COPY --from=build /out/orchestrator ./
USER 65532:65532
ENV HEALTH_HOST=0.0.0.0 HEALTH_PORT=7401 RETINUE_WORKSPACE_DIR=/data/workspaces RETINUE_SANDBOX_CLOSED_PORTS=7400,7401,7402,8222
EXPOSE 7401
HEALTHCHECK --interval=10s --timeout=5s --start-period=3m CMD ["node", "/app/ready.js"]
# tini collects the processes that those programs leave behind.
ENTRYPOINT ["tini", "--", "node", "--max-semi-space-size=32", "dist/orchestrator.js"]
