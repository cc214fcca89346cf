.PHONY: docs-axis
docs-axis: $(READY)
	$(BIN)/python -m jackguard.host.axis.reference docs/reference/axis-file.md
