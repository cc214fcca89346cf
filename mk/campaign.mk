# The long, seeded campaigns behind docs/development/reliability.md. Each writes its figures to build/.
CAMPAIGNS := single-faults power-cuts normal-cycles checked-axes long-life soak heat-range
CAMPAIGNS += ordinary-life way-down double-faults population
.PHONY: campaign campaign-checked-machines docs-faults $(CAMPAIGNS:%=campaign-%)

campaign-checked-machines: $(READY)
	$(BIN)/python -m jackguard.hil.campaigns.checked_axes --other-machines --axes 140 $(ARGS)

campaign: campaign-checked-machines
campaign: $(CAMPAIGNS:%=campaign-%) campaign-commissioning fuzz-server fuzz-drive fuzz-flash noise

$(CAMPAIGNS:%=campaign-%): campaign-%: $(READY)
	$(BIN)/python -m jackguard.hil.campaigns.$(subst -,_,$*) $(ARGS)

docs-faults: $(READY)
	$(BIN)/python -m jackguard.hil.campaigns.single_faults.page docs/development/reliability.md

.PHONY: campaign-group-faults campaign-group-life campaign-group-population campaign-group-way-back
campaign: campaign-group-faults campaign-group-life campaign-group-population campaign-group-way-back
campaign-group-faults campaign-group-life campaign-group-population campaign-group-way-back: campaign-group-%: $(READY)
	$(BIN)/python -m jackguard.hil.campaigns.groups $* $(ARGS)
