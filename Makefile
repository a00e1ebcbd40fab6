export NX_DAEMON := false
export NX_NO_CLOUD := true

RETINUE := node libs/cli/bin/retinue.js
INSTALLED := node_modules/.package-lock.json

PEER := tests/bench/peer
MCP_PEER := tests/conformance/peer

.PHONY: build install up demo test chaos bench conformance pictures lint format

# nx takes two seconds to find that nothing has changed. A folder's time tells of a file that is gone.
BEGUN := node_modules/.build.begun
LOG := node_modules/.build.log
CHANGED := find libs services *.json .swcrc -name dist -prune -o \( -type f -newer $(BEGUN) -o -newer $(LOG) \) -print

build: $(INSTALLED)
	@if [ -d dist ] && [ -f $(BEGUN) ] && [ -z "$$($(CHANGED) 2>&1)" ]; then exit 0; fi; \
	rm -f $(BEGUN); touch $(BEGUN).next; \
	npm run --silent build > $(LOG) 2>&1 || { cat $(LOG); exit 1; }; \
	touch $(LOG); mv $(BEGUN).next $(BEGUN)

install: $(INSTALLED)

# The lock file names no addresses, so npm would ask again for each package's versions. Its cache may lack a new one.
$(INSTALLED): package-lock.json
	npm ci --no-audit --no-fund --prefer-offline || npm ci --no-audit --no-fund

up: build
	@exec $(RETINUE) up $(ARGS)

demo: build
	@exec $(RETINUE) demo $(ARGS)

test: build
	@npm run --silent jest -- $(ARGS)

chaos: build
	@node tests/chaos/main.js $(ARGS)

bench: build $(PEER)/$(INSTALLED)
	@node tests/bench/main.js $(ARGS)

$(PEER)/$(INSTALLED): $(PEER)/package-lock.json
	cd $(PEER) && npm ci --no-audit --no-fund --ignore-scripts

conformance: build $(MCP_PEER)/$(INSTALLED)
	@node tests/conformance/main.js

# Only the package `node` may run its script, which fetches the binary for this platform.
$(MCP_PEER)/$(INSTALLED): $(MCP_PEER)/package-lock.json
	cd $(MCP_PEER) && npm ci --no-audit --no-fund --ignore-scripts --loglevel error && npm rebuild node

# Installs the package outside the checkout, in each of the ways that docs/installing.md gives, and uses it.
.PHONY: installs
installs: $(INSTALLED)
	@node tests/package/main.js $(ARGS)

# Neither is part of CI. See docs/containers.md and docs/kubernetes.md.
.PHONY: containers manifests
containers: build
	@node tests/deploy/containers/main.js $(ARGS)

manifests: $(INSTALLED)
	@KUBECTL=$(or $(KUBECTL),kubectl) npm run --silent jest -- tests/deploy

pictures: build
	@node tests/console/pictures.js

.PHONY: settings baselines
RECORD := npm run --silent jest -- -i --testMatch '**/tests/compat/record/*.record.ts' --testPathPatterns

settings: $(INSTALLED)
	@$(RECORD) settings.record

# For a release: the baselines, the data set of package.json's version, and the settings reference.
baselines: build
	@$(RECORD) '$(ARGS).record'

lint: $(INSTALLED)
	npm run --silent typecheck
	npm run --silent lint

format: $(INSTALLED)
	npm run --silent format
