## BASELINE=         a dict library of the same generation, for the benchmarks to compare with
## KEYS=10000000     the most keys in a benchmark; 100000000 for make scale
## PARTS=            any of dict, companions and rivals, to run only those
## CHART=            where make bench draws, in place of build/chart.svg
PYTHON ?= python3
BENCH = $(PYTHON) bench/run.py --abi $(ABI) --baseline="$(BASELINE)"

.PHONY: bench scale

bench: $(ARCHIVE) ## time dict, sds and the list, and other hash tables (about 10 minutes)
	$(call need,$(PYTHON),make bench)
	@$(BENCH) --keys=$(or $(KEYS),10000000) --chart="$(or $(CHART),build/chart.svg)" $(or $(PARTS),dict companions rivals)

scale: $(ARCHIVE) ## take one dict to 100M keys and back (needs 5 GB)
	$(call need,$(PYTHON),make scale)
	@$(BENCH) --keys=$(or $(KEYS),100000000) scale
