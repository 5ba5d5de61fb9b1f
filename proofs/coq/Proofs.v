(** A whole proof: its given facts, its first goal, and what it shows. *)

From Coq Require Import Bool List QArith Qreals Reals Lra.
Require Import Meaning Containers Rationals Forms Model Enclosures Steps.
Import ListNotations.
Local Open Scope R_scope.

(** The facts that the format calls "cK", "mT.U" and "cutoff". *)
Inductive given := Constraint (k : N) | Gap (t u : key) | Cutoff.

Section Proofs.
  Variables (name_of : given -> name) (P : problem) (m : model).

  Definition constraint_fact (c : N * relation) : fact :=
    let f := form_of m (key_of (fst c)) in
    match snd c with
    | AtMost => inequality (opposite f)
    | AtLeast => inequality f
    | Equal => {| stated := f; is_equality := true |}
    end.

  Definition add_constraint (state : N * table fact) (c : N * relation) :=
    (N.succ (fst state), set (name_of (Constraint (fst state))) (constraint_fact c) (snd state)).

  Definition add_gap (t : key) (known : table fact) (u : key) :=
    set (name_of (Gap t u)) (inequality (difference (form_of m t) (form_of m u))) known.

  Definition given_facts : table fact :=
    fold_left (fun known '(t, us) => fold_left (add_gap t) us known) (maxima m)
      (snd (fold_left add_constraint (constraints P) (0%N, Empty))).

  (** By maximum [t], the arguments [u] for which [keep t u]. *)
  Definition arguments_where (keep : key -> key -> bool) : table (list key) :=
    fold_left (fun done '(t, us) => set t (filtered (keep t) us) done) (maxima m) Empty.

  (** s * (f - level) *)
  Definition shortfall (level : Q) : form :=
    let f := total [(1%Q, form_of m (key_of (objective P))); (Qopp level, one)] in
    if maximize P then opposite f else f.

  (** That no feasible point beats the level; with no level, that none is feasible. *)
  Definition proves (keep : key -> key -> bool) (level : option Q) (steps : list step) : bool :=
    let start f :=
      {| target := f; facts := given_facts;
         scope := {| floors := Empty; ceilings := Empty; box := [] |} |} in
    completes m (arguments_where (fun _ _ => true)) (arguments_where keep) steps
      [match level with
       | Some level =>
           assuming (start (shortfall level)) (name_of Cutoff) (opposite (shortfall level))
       | None => start (opposite one)
       end].

  Variable x : point.
  Let e := by_key (value P x).
  Hypothesis described : describes e m.
  Hypothesis is_feasible : feasible P x.

  Lemma given_facts_hold : every (fun _ => holds e) given_facts.
  Proof.
    unfold given_facts. apply fold_left_keeps.
    - intros known [t us] [above _]%(maxima_right _ _ described). apply fold_left_keeps.
      intros ? u ?%above. apply every_set, inequality_holds.
      rewrite eval_difference, !eval_form_of by assumption. lra.
    - apply (fold_left_keeps (fun state => every _ (snd state))); [|apply every_empty].
      intros state [i r] H%is_feasible. apply every_set.
      destruct r; split; simpl in *; try easy; rewrite ?eval_opposite, eval_form_of by assumption;
        unfold e; rewrite by_key_of; lra.
  Qed.

  Lemma arguments_where_all (H : key -> list key -> Prop) keep :
    (forall t us, In (t, us) (maxima m) -> H t (filter (keep t) us)) ->
    every H (arguments_where keep).
  Proof.
    intros each. unfold arguments_where. apply fold_left_keeps; [|apply every_empty].
    intros done [t us] ?. apply every_set. rewrite filtered_filter. auto.
  Qed.

  Lemma shortfall_sign level : beats P x (Q2R level) -> eval e (shortfall level) < 0.
  Proof.
    unfold beats, shortfall. destruct (maximize P); rewrite ?eval_opposite, eval_total; simpl;
      rewrite eval_form_of, eval_one, Q2R_whole, Q2R_opp by assumption;
      unfold e; rewrite by_key_of; simpl; lra.
  Qed.

  (** [keep] may leave out any argument that differs from its maximum at [x]. *)
  Theorem proves_sound keep level steps :
    (forall t us u, In (t, us) (maxima m) -> In u us -> e u = e t -> keep t u = true) ->
    proves keep level steps = true ->
    match level with Some level => ~ beats P x (Q2R level) | None => False end.
  Proof.
    intros kept H. apply (completes_sound _ _ _ (value P x)), Forall_inv in H; auto.
    - assert (S : encloses e {| floors := Empty; ceilings := Empty; box := [] |})
        by (split; simpl; auto using every_empty).
      destruct level as [level|].
      + intros B%shortfall_sign. apply (Rlt_not_le _ _ B), H. split; [|exact S].
        apply every_set; [|exact given_facts_hold].
        apply inequality_holds. fold e. rewrite eval_opposite. lra.
      + specialize (H (conj given_facts_hold S)). cbn [target] in H.
        rewrite eval_opposite, eval_one in H. simpl in H. lra.
    - apply arguments_where_all. intros t us I u [? _]%filter_In.
      now apply (maxima_right _ _ described t us I).
    - apply arguments_where_all. intros t us I.
      destruct (maxima_right _ _ described t us I) as [_ (u & ? & ?)].
      exists u. rewrite filter_In. eauto.
  Qed.
End Proofs.
