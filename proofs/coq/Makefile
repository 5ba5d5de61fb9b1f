# Checks the proofs and their assumptions, then builds verified-checker.
# Needs Debian's coq, ocaml-findlib and libzarith-ocaml-dev.

# Each file uses only those before it.
THEORIES = Meaning Containers Rationals Forms Ranks Model Enclosures Placements Steps Proofs \
	Continuity Lines Checker Examples
PROGRAM = json.ml reader.ml report.ml main.ml
COQC = coqc -q -noglob -Q _build ""

.DELETE_ON_ERROR:
.PHONY: all paper clean

all: verified-checker paper

# The paper's theorems share nothing with the checker, and have their own list of axioms.
paper:
	$(MAKE) -C paper

verified-checker: _build/verified.ml _build/axioms.txt $(PROGRAM:%=program/%)
	cp $(PROGRAM:%=program/%) _build
	cd _build && ocamlfind ocamlopt -package zarith -linkpkg -inline 100 \
		verified.mli verified.ml $(PROGRAM) -o ../$@

_build/proved: $(THEORIES:%=%.v) Makefile
	mkdir -p _build
	for name in $(THEORIES); do $(COQC) -o _build/$$name.vo $$name.v || exit; done
	touch $@

# Coq names each assumption at the start of a line, and indents the rest of its statement.
# It leaves out those that no theorem uses, hence the grep.
_build/axioms.txt: Assumptions.v allowed-axioms.txt _build/proved
	$(COQC) -o _build/Assumptions.vo $< > _build/assumptions.txt
	sed -e '/^Axioms:$$/d' -e '/^ /d' -e 's/ .*//' _build/assumptions.txt | sort > $@
	diff allowed-axioms.txt $@
	! grep -nwE 'Admitted|Axioms?|Parameters?|Conjecture' *.v

_build/verified.ml: Extract.v _build/proved
	$(COQC) -o _build/Extract.vo $<

clean:
	rm -rf _build verified-checker .lia.cache .nia.cache .nra.cache
	$(MAKE) -C paper clean
