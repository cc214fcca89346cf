.PHONY: docs docs-reference

# The site, in build/site. A dead link, or a page that mkdocs.yml does not list, fails.
docs: $(READY)
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

docs-reference: $(READY) docs-axis docs-registers drives-page
	$(BIN)/python -m jackguard.host.reference docs/reference
