# Checks the paper's theorems and their assumptions. Needs Debian's coq.

# Each file uses only those before it.
FILES = Statements Vectors Hulls Farkas Polyhedral Lipschitz Local Global Constrained Descent \
	Numbers Counterexamples Examples
COQC = coqc -q -noglob -Q _build ""

.DELETE_ON_ERROR:
.PHONY: clean

# Coq names each assumption at the start of a line, and indents the rest of its statement.
# It leaves out those that no theorem uses, hence the grep.
_build/axioms.txt: Assumptions.v allowed-axioms.txt _build/proved
	$(COQC) -o _build/Assumptions.vo $< > _build/assumptions.txt
	sed -e '/^Axioms:$$/d' -e '/^ /d' -e 's/ .*//' _build/assumptions.txt | LC_ALL=C sort > $@
	diff allowed-axioms.txt $@
	! grep -nwE 'Admitted|Axioms?|Parameters?|Conjecture' *.v

_build/proved: $(FILES:%=%.v) Makefile
	mkdir -p _build
	for name in $(FILES); do $(COQC) -o _build/$$name.vo $$name.v || exit; done
	touch $@

clean:
	rm -rf _build .lia.cache .nia.cache .nra.cache
