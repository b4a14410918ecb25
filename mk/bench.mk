## BASELINE=         a dict library of the same generation, for the benchmarks to compare with
## KEYS=10000000     the most keys in a benchmark; 3000000 for servers, 100000000 for make scale
## SERVERS=          Redis-like servers that you have built, for make bench to time instead; the first is the baseline
## PARTS=            any of dict, companions, rivals, small and servers, to run only those
## CHART=            where make bench draws, in place of build/chart.svg
PYTHON ?= python3
BENCH = $(PYTHON) bench/run.py --abi $(ABI) --build "$(BUILD)" --baseline="$(BASELINE)"

.PHONY: bench scale

bench: $(ARCHIVE) ## time dict, sds and the list, and other hash tables (about 10 minutes)
	$(call need,$(PYTHON),make bench)
	@$(BENCH) --keys=$(or $(KEYS),$(if $(SERVERS),3000000,10000000)) --chart="$(or $(CHART),$(BUILD)/chart.svg)" \
	    --servers="$(SERVERS)" $(or $(PARTS),$(if $(SERVERS),servers,dict companions rivals small))

scale: $(ARCHIVE) ## take one dict to 100M keys and back (needs 5 GB)
	$(call need,$(PYTHON),make scale)
	@$(BENCH) --keys=$(or $(KEYS),100000000) scale
