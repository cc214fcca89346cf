.PHONY: docs docs-reference

# The site, in build/site. A dead link, or a page that mkdocs.yml does not list, fails.
docs: $(READY)
	$(BIN)/mkdocs build --strict

docs-reference: $(READY) docs-axis docs-registers drives-page
	$(BIN)/python -m jackguard.host.reference docs/reference
