# Include this in a design's config.mk, and leaftime does the flow's repairs.
LEAFTIME_HOOKS := $(abspath $(dir $(lastword $(MAKEFILE_LIST))))
export PRE_RESIZE_TCL ?= $(LEAFTIME_HOOKS)/place.tcl
export PRE_CTS_TCL ?= $(LEAFTIME_HOOKS)/cts.tcl
export PRE_GLOBAL_ROUTE_TCL ?= $(LEAFTIME_HOOKS)/route.tcl
