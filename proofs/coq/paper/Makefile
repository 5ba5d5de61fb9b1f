# Checks the paper's theorems. Needs Debian's coq.

.PHONY: all clean

all: $(patsubst %.v,_build/%.vo,$(wildcard *.v))

_build/%.vo: %.v
	mkdir -p _build
	coqc -q -noglob -Q _build "" -o $@ $<

clean:
	rm -rf _build .*.cache
