(** What a proof knows of a rank: which arguments are among its [c] smallest, and which are not. *)

From Coq Require Import Bool List QArith Qreals Reals Lia Lra.
Require Import Meaning Containers Rationals Forms Ranks Model Enclosures.
Import ListNotations.
Local Open Scope R_scope.

(** For a member of the rank: [Some true] if it is low, [Some false] if high, [None] if open. *)
Definition placement := member -> option bool.

Definition is_placed (side : placement) (b : bool) (a : member) : bool :=
  match side a with Some b' => eqb b b' | None => false end.

(** More than [c] are low, or fewer than [c] can be. *)
Definition overfull (r : rank) (c : N) (side : placement) : bool :=
  (c <? tally (is_placed side true) (members r))%N
  || (tally (fun a => negb (is_placed side false a)) (members r) <? c)%N.

(** A floor, or else a ceiling. The members listed would all be on one side if it failed. *)
Definition bounds_rank (m : model) (en : enclosure) (r : rank) (sides : N -> placement)
    (is_floor : bool) (f : form) (listed : table unit) : bool :=
  let c := if is_floor then order r else N.pred (order r) in
  let side := sides c in
  let room u := if is_floor then difference u f else difference f u in
  forallb (fun a => if get (fst a) listed then shown_nonnegative m en (room (form_of m (snd a)))
                    else true) (members r)
  && overfull r c (fun a => if get (fst a) listed then Some (negb is_floor) else side a).

(** [M, P, Q, NUMBER] in a trim. *)
Record trim_row := { hinge : key; level_share : Z; argument_share : Z; offset : Q }.

Section Trim.
  Variables (m : model) (arguments : table (list key)) (en : enclosure).
  Variables (t : key) (side : placement) (level : form).

  Definition gap (a b : key) : form := difference (form_of m a) (form_of m b).

  (** The form of max(t - u, 0), from a maximum whose two arguments differ by t - u. *)
  Definition hinge_form (k u : key) : option form :=
    let differ a b :=
      match numerators (difference (gap a b) (gap t u)) with Zero => true | _ => false end in
    match get k arguments with
    | Some [a; b] =>
        if differ a b then Some (gap k b) else if differ b a then Some (gap k a) else None
    | _ => None
    end.

  (** Adds each row's cap, less its hinge, to the parts. *)
  Fixpoint trimmed (ms : list member) (rows : list trim_row) (parts : list part) :=
    match ms, rows with
    | [], [] => Some parts
    | a :: ms, x :: rows =>
        let u := form_of m (snd a) in
        let cap := total
          [(level_share x # 1024, level); (Z.opp (argument_share x) # 1024, u); (offset x, one)] in
        let? h := hinge_form (hinge x) (snd a) in
        if (is_placed side true a || shown_nonnegative m en cap)
           && (is_placed side false a
               || shown_nonnegative m en (difference cap (difference level u)))
        then trimmed ms rows ((1%Q, cap) :: ((-1)%Q, h) :: parts) else None
    | _, _ => None
    end.

  Definition trim_fact (r : rank) (c : N) (rows : list trim_row) : option form :=
    let? parts := trimmed (members r) rows [(Z.of_N c # 1, difference (form_of m t) level)] in
    Some (total parts).
End Trim.

Section Soundness.
  Variables (e : key -> R) (m : model) (t : key) (r : rank).
  Hypothesis described : describes e m.

  Definition agrees (low : key -> bool) (side : placement) : Prop :=
    forall a b, In a (members r) -> side a = Some b -> low (fst a) = b.

  Lemma placed_right low side a b :
    agrees low side -> In a (members r) -> is_placed side b a = true -> low (fst a) = b.
  Proof.
    intros A I. unfold is_placed. destruct (side a) eqn:E; [|easy]. intros ->%eqb_prop. auto.
  Qed.

  Lemma not_overfull c low side : is_parting e t r c low -> agrees low side ->
    overfull r c side = false.
  Proof.
    intros [C _] A. unfold overfull. rewrite !tally_count, orb_false_iff, !N.ltb_ge.
    enough (count (is_placed side true) (members r) <= N.to_nat c
            <= count (fun a => negb (is_placed side false a)) (members r))%nat by lia.
    rewrite <- C. split; apply count_le; intros a I H; [now apply (placed_right _ side)|].
    destruct (is_placed side false a) eqn:E; auto. apply (placed_right low) in E; auto. congruence.
  Qed.

  Lemma bounds_rank_sound en sides is_floor f listed : encloses e en ->
    (forall c, parts_at r c = true -> exists low, is_parting e t r c low /\ agrees low (sides c)) ->
    bounds_rank m en r sides is_floor f listed = true ->
    if is_floor then eval e f <= e t else e t <= eval e f.
  Proof.
    intros S known [all full]%andb_prop. rewrite forallb_forall in all.
    destruct (known (if is_floor then order r else N.pred (order r))) as (low & parting & A).
    { unfold parts_at. destruct is_floor; rewrite N.eqb_refl; auto using orb_true_r. }
    assert (~ if is_floor then e t < eval e f else eval e f < e t); [|destruct is_floor; lra].
    intros fails. rewrite (not_overfull _ low) in full; auto; [easy|]. intros [i u] b I.
    specialize (all _ I). cbn [fst snd] in *. destruct (get i listed); [|now apply (A (i, u))].
    intros [= <-]. apply (shown_nonnegative_sound e) in all; auto; [|apply described].
    pose proof (proj2 parting i u I).
    destruct is_floor, (low i); auto;
      rewrite eval_difference, eval_form_of in all by assumption; lra.
  Qed.

  Variable arguments : table (list key).
  Hypothesis largest : every (fun k us => is_above e k us /\ is_among e k us) arguments.

  Lemma eval_gap a b : eval e (gap m a b) = e a - e b.
  Proof. unfold gap. now rewrite eval_difference, !eval_form_of. Qed.

  Lemma hinge_form_right k u h :
    hinge_form m arguments t k u = Some h -> eval e h = Rmax (e t - e u) 0.
  Proof.
    unfold hinge_form. destruct (get k arguments) as [[|a [|b []]]|] eqn:G; try easy.
    destruct (largest _ _ G) as [above (w & I & W)].
    assert (e a <= e k /\ e b <= e k) by (split; apply above; simpl; auto).
    assert (e a = e k \/ e b = e k) by (destruct I as [<- | [<- | []]]; auto).
    assert (same : forall a b, numerators (difference (gap m a b) (gap m t u)) = Zero ->
      e a - e b = e t - e u).
    { intros x y Z. pose proof (eval_difference e (gap m x y) (gap m t u)) as D.
      rewrite !eval_gap in D. unfold eval in D. rewrite Z in D. simpl in D. lra. }
    generalize (same a b), (same b a). destruct numerators; [|destruct numerators; [|easy]];
      intros AB BA [= <-]; rewrite eval_gap; [rewrite <- AB | rewrite <- BA]; auto;
      unfold Rmax; destruct Rle_dec; lra.
  Qed.

  Lemma trimmed_sound en side level c low :
    encloses e en -> is_parting e t r c low -> agrees low side ->
    forall ms rows parts parts', incl ms (members r) ->
    trimmed m arguments en t side level ms rows parts = Some parts' ->
    weighted e parts + INR (count (fun a => low (fst a)) ms) * (eval e level - e t)
    <= weighted e parts'.
  Proof.
    intros S [_ parted] A. pose proof (top_is_one _ _ described) as top.
    induction ms as [|[i u] ms IH]; intros [|x rows] parts parts' I; cbn [trimmed]; try easy.
    { intros [= <-]. simpl. lra. }
    apply incl_cons_inv in I as [I ?]. cbn [count fst snd]. set (cap := total _).
    destruct hinge_form as [h|] eqn:E; [|easy]. apply hinge_form_right in E.
    destruct andb eqn:B; [|easy]. apply andb_prop in B as [if_high%orb_prop if_low%orb_prop].
    intros rest%IH; auto. simpl in rest. rewrite !Q2R_whole, E in rest. rewrite plus_INR.
    specialize (parted i u I). destruct (low i) eqn:L; simpl.
    - destruct if_low as [P%(placed_right low) | P%(shown_nonnegative_sound e)]; auto.
      { simpl in P. congruence. }
      rewrite !eval_difference, eval_form_of in P by assumption. rewrite Rmax_left in rest; lra.
    - destruct if_high as [P%(placed_right low) | P%(shown_nonnegative_sound e)]; auto.
      { simpl in P. congruence. }
      rewrite Rmax_right in rest; lra.
  Qed.

  Lemma trim_fact_sound en side level c low rows f :
    encloses e en -> is_parting e t r c low -> agrees low side ->
    trim_fact m arguments en t side level r c rows = Some f -> 0 <= eval e f.
  Proof.
    intros S parting A. unfold trim_fact. destruct trimmed eqn:E; [|easy]. intros [= <-].
    apply (trimmed_sound _ _ _ _ _ S parting A) in E; [|easy]. rewrite eval_total. simpl in E.
    rewrite (proj1 parting), INR_IZR_INZ, N_nat_Z, Q2R_whole, eval_difference, eval_form_of in E
      by assumption. lra.
  Qed.
End Soundness.
