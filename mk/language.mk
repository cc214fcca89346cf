.PHONY: translations

translations: $(READY)
	$(BIN)/python -m jackguard.host.language.update jackguard.host.cli:cli
