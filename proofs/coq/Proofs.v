(** A whole proof: its given facts, its first goal, and what it shows. *)

From Coq Require Import Bool List QArith Qreals Reals Lra.
Require Import Meaning Containers Rationals Forms Model Enclosures Steps.
Import ListNotations.
Local Open Scope R_scope.

(** The facts that the format calls "cK", "mT.U" and "cutoff". *)
Inductive given := Constraint (k : N) | Gap (t u : key) | Cutoff.

Section Proofs.
  Variables (name_of : given -> name) (P : problem) (m : model).
  (** In a local proof, the value of each node at the claim's point. *)
  Variable centre : option (N -> Q).

  Definition constraint_fact (c : N * relation) : option fact :=
    let f := form_of m (key_of (fst c)) in
    let equality f := Some {| stated := f; is_equality := true |} in
    match snd c with
    | AtMost => Some (inequality (opposite f))
    | AtLeast => Some (inequality f)
    | Equal => equality f
    | Integer => let? at_centre := centre in
        equality (total [(1%Q, f); (Qopp (at_centre (fst c)), one)])
    end.

  Definition add_constraint (state : N * table fact) (c : N * relation) :=
    let (k, known) := state in
    (N.succ k,
     match constraint_fact c with
     | Some f => set (name_of (Constraint k)) f known
     | None => known
     end).

  Definition integer_keys : table unit :=
    fold_left (fun keys '(i, r) => match r with Integer => set (key_of i) tt keys | _ => keys end)
      (constraints P) (set Top tt Empty).

  Definition add_gap (t : key) (known : table fact) (u : key) :=
    set (name_of (Gap t u)) (inequality (difference (form_of m t) (form_of m u))) known.

  Definition given_facts : table fact :=
    fold_left (fun known '(t, us) => fold_left (add_gap t) us known) (maxima m)
      (snd (fold_left add_constraint (constraints P) (0%N, Empty))).

  (** By maximum [t], the arguments [u] for which [keep t u]. *)
  Definition arguments_where (keep : key -> key -> bool) : table (list key) :=
    fold_left (fun done '(t, us) => set t (filtered (keep t) us) done) (maxima m) Empty.

  Definition apart (t u : key) : option bool :=
    let? at_centre := centre in
    let (a, b) := (at_centre (index_of u), at_centre (index_of t)) in
    match t, u with
    | Top, _ | _, Top => None  (* no node has this key *)
    | _, _ => if Qle_bool a b then if Qle_bool b a then None else Some true else Some false
    end.

  (** s * (f - level) *)
  Definition shortfall (level : Q) : form :=
    let f := total [(1%Q, form_of m (key_of (objective P))); (Qopp level, one)] in
    if maximize P then opposite f else f.

  (** That no feasible point beats the level; with no level, that none is feasible. *)
  Definition proves (keep : key -> key -> bool) (level : option Q) (steps : list step) : bool :=
    let start f :=
      {| target := f; facts := given_facts;
         scope := {| floors := Empty; ceilings := Empty; box := [] |};
         placed := fun _ _ => Empty |} in
    completes m (arguments_where (fun _ _ => true)) (arguments_where keep) integer_keys apart steps
      [match level with
       | Some level =>
           assuming (start (shortfall level)) (name_of Cutoff) (opposite (shortfall level))
       | None => start (opposite one)
       end].

  Variable x : point.
  Let e := by_key (value P x).
  Hypothesis described : describes e m.
  Hypothesis is_feasible : feasible P x.
  Hypothesis same_integers : forall at_centre i,
    centre = Some at_centre -> In (i, Integer) (constraints P) -> value P x i = Q2R (at_centre i).
  Hypothesis same_order : forall at_centre i j,
    centre = Some at_centre -> Q2R (at_centre i) < Q2R (at_centre j) -> value P x i < value P x j.

  Lemma apart_right t u b : apart t u = Some b -> if b then e u < e t else e t < e u.
  Proof.
    unfold apart. destruct centre as [at_centre|]; [|easy].
    destruct (Qle_bool_spec (at_centre (index_of u)) (at_centre (index_of t))),
      (Qle_bool_spec (at_centre (index_of t)) (at_centre (index_of u))), t, u;
      try easy; intros [= <-]; apply (same_order _ _ _ eq_refl); lra.
  Qed.

  Lemma constraint_fact_holds c f : In c (constraints P) -> constraint_fact c = Some f -> holds e f.
  Proof.
    destruct c as [i r]. intros I. pose proof (proj2 is_feasible _ _ I) as H.
    assert (E : eval e (form_of m (key_of i)) = value P x i)
      by (rewrite eval_form_of by assumption; apply by_key_of).
    unfold constraint_fact. destruct r; simpl in *.
    1-3: intros [= <-]; split; simpl; try easy; rewrite ?eval_opposite; lra.
    destruct centre as [at_centre|]; [|easy]. intros [= <-]. unfold holds. simpl.
    rewrite eval_total. simpl. rewrite E, eval_one, Q2R_whole, Q2R_opp.
    rewrite (same_integers _ _ eq_refl I). simpl. split; intros; lra.
  Qed.

  Lemma integer_keys_right : every (fun k _ => is_integer (e k)) integer_keys.
  Proof.
    unfold integer_keys. apply fold_left_keeps.
    - intros keys [i []] H%is_feasible; auto. apply every_set. unfold e. now rewrite by_key_of.
    - apply every_set; [now exists 1%Z | apply every_empty].
  Qed.

  Lemma given_facts_hold : every (fun _ => holds e) given_facts.
  Proof.
    unfold given_facts. apply fold_left_keeps.
    - intros known [t us] [above _]%(maxima_right _ _ described). apply fold_left_keeps.
      intros ? u ?%above. apply every_set, inequality_holds.
      rewrite eval_difference, !eval_form_of by assumption. lra.
    - apply (fold_left_keeps (fun state => every _ (snd state))); [|apply every_empty].
      intros [k known] c I. simpl. destruct (constraint_fact c) eqn:F; auto.
      apply every_set. eauto using constraint_fact_holds.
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
    intros kept H. apply (completes_sound _ _ _ _ _ (value P x)), Forall_inv in H;
      auto using integer_keys_right.
    - assert (S : encloses e {| floors := Empty; ceilings := Empty; box := [] |})
        by (split; simpl; auto using every_empty).
      assert (W : forall t r c, get t (ranks m) = Some r -> parts_at r c = true ->
        exists low, is_parting e t r c low /\ every (fun i b => low i = b) Empty).
      { intros t r c R (low & ?)%(ranks_right _ _ described _ _ R). eauto using every_empty. }
      destruct level as [level|].
      + intros B%shortfall_sign. apply (Rlt_not_le _ _ B), H. split; [|exact (conj S W)].
        apply every_set; [|exact given_facts_hold].
        apply inequality_holds. fold e. rewrite eval_opposite. lra.
      + specialize (H (conj given_facts_hold (conj S W))). cbn [target] in H.
        rewrite eval_opposite, eval_one in H. simpl in H. lra.
    - apply arguments_where_all. intros t us I.
      replace (filter _ us) with us by (clear; induction us; simpl; congruence).
      apply (maxima_right _ _ described t us I).
    - apply arguments_where_all. intros t us I.
      destruct (maxima_right _ _ described t us I) as [_ (u & ? & ?)].
      exists u. rewrite filter_In. eauto.
    - intros t r i u b _ _. apply apart_right.
  Qed.
End Proofs.
