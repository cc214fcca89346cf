.PHONY: drives-page

drives-page: $(READY)
	$(BIN)/python -m jackguard.host.drives.reference docs/reference/drives.md
