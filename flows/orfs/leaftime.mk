# Include this in a design's config.mk, and leaftime does the flow's repairs.
LEAFTIME_HOOKS := $(abspath $(dir $(lastword $(MAKEFILE_LIST))))
export PRE_RESIZE_TCL ?= $(LEAFTIME_HOOKS)/place.tcl
export PRE_CTS_TCL ?= $(LEAFTIME_HOOKS)/cts.tcl
export PRE_GLOBAL_ROUTE_TCL ?= $(LEAFTIME_HOOKS)/route.tcl
# LEAFTIME_ECO=1, before this file or on the command line, adds a repair on the extracted wires.
ifeq ($(LEAFTIME_ECO),1)
export POST_DETAIL_ROUTE_TCL ?= $(LEAFTIME_HOOKS)/eco.tcl
endif
$(foreach name,SETUP_SLACK_MARGIN HOLD_SLACK_MARGIN SLEW_MARGIN CAP_MARGIN SKIP_PIN_SWAP RCX_RULES DONT_USE_CELLS \
  CELL_PAD_IN_SITES_DETAIL_PLACEMENT,\
  $(eval export LEAFTIME_FLOW_$(name) = $$($(name))))
