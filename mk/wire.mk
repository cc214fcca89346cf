.PHONY: docs-registers fuzz-server fuzz-drive fuzz-flash noise bench-status

docs-registers: $(READY)
	$(BIN)/python -m jackguard.host.link.reference > docs/reference/registers.md
	$(BIN)/python -m jackguard.host.link.register_list > docs/reference/registers.csv

# Only these targets need atheris, which has no wheel for Windows.
$(VENV)/atheris: $(READY)
	$(BIN)/python -m pip install --quiet "atheris>=3,<4"
	touch $@

fuzz-server fuzz-drive fuzz-flash: fuzz-%: $(VENV)/atheris
	$(BIN)/python -m jackguard.hil.campaigns.fuzz_$* $(if $(COUNT),--count $(COUNT))

noise: $(READY)
	$(BIN)/python -m jackguard.hil.campaigns.noise

bench-status: $(READY)
	$(BIN)/python -m jackguard.hil.benchmarks.status
