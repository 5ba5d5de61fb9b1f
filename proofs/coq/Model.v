(** From the list of nodes to their forms, the maxima, the ranks and their depths. *)

From Coq Require Import Bool List QArith Reals Lia Lra.
Require Import Meaning Containers Rationals Forms Ranks.
Import ListNotations.
Local Open Scope R_scope.

(** * The equations that the values of the nodes satisfy *)

Definition refers_below (i : N) (n : node) : bool :=
  match n with
  | Var => true
  | Affine a => forallb (fun term => fst term <? i)%N (terms a)
  | Max u us => forallb (fun j => j <? i)%N (u :: us)
  | Rank k us => forallb (fun j => j <? i)%N us && (1 <=? k)%N && (k <=? size us)%N
  end.

Fixpoint ordered (ns : list node) (i : N) : bool :=
  match ns with [] => true | n :: later => refers_below i n && ordered later (N.succ i) end.

Fixpoint solves (v : N -> R) (ns : list node) (i : N) : Prop :=
  match ns with
  | [] => True
  | n :: later =>
      refers_below i n = true /\ (n <> Var -> v i = node_value v [] n) /\ solves v later (N.succ i)
  end.

Lemma values_earlier ns : forall i x v j, (j < i)%N -> values ns i x v j = v j.
Proof.
  induction ns; simpl; intros; auto. rewrite IHns by lia. destruct (N.eqb_spec j i); [lia | auto].
Qed.

Lemma node_value_below i n v w x y : refers_below i n = true -> n <> Var ->
  (forall j, (j < i)%N -> v j = w j) -> node_value v x n = node_value w y n.
Proof.
  intros H ? same. destruct n as [|[ts c]|u us|k us]; [easy|..]; simpl in *.
  - unfold affine_value; simpl. clear H0. induction ts as [|[j q] ts IH]; simpl in *; auto.
    apply andb_prop in H as [?%N.ltb_lt ?]. now rewrite IH, same.
  - apply andb_prop in H as [?%N.ltb_lt H]. rewrite forallb_forall in H.
    f_equal; auto. apply map_ext_in. intros j ?%H%N.ltb_lt. auto.
  - apply andb_prop in H as [[H _]%andb_prop _]. rewrite forallb_forall in H.
    f_equal. apply map_ext_in. intros j ?%H%N.ltb_lt. auto.
Qed.

Lemma values_solve ns : forall i x v, ordered ns i = true -> solves (values ns i x v) ns i.
Proof.
  induction ns as [|n ns IH]; simpl; auto. intros i x v [? ?]%andb_prop. repeat split; auto. intros.
  rewrite values_earlier, N.eqb_refl by lia. apply (node_value_below i); auto.
  intros. rewrite values_earlier by lia. destruct (N.eqb_spec j i); [lia | auto].
Qed.

Lemma largest (v : N -> R) u us : let m := fold_right Rmax (v u) (map v us) in
  (forall j, In j (u :: us) -> v j <= m) /\ exists j, In j (u :: us) /\ v j = m.
Proof.
  induction us as [|w us [above (j & ? & ?)]]; simpl in *.
  - split; [intros j [<- | []]; lra | eauto].
  - set (m := fold_right _ _ _) in *. split.
    + intros k [? | [<- | ?]]; [|apply Rmax_l|]; apply Rle_trans with m; auto using Rmax_r.
    + unfold Rmax. destruct Rle_dec; [exists j | exists w]; tauto.
Qed.

(** * The model *)

(** A rank's argument: the key of its position in the list, and of its node. *)
Definition member : Type := key * key.
Record rank := { order : N; members : list member }.

Record model := {
  forms : table form;  (* of the affine nodes; any other node is an unknown *)
  maxima : list (key * list key);
  ranks : table rank;
  layers : list key;  (* the maxima and the ranks *)
  depths : table Z  (* of those: each is deeper than all that its floor and ceiling may hold *)
}.

Definition form_of (m : model) (k : key) : form :=
  match get k (forms m) with Some f => f | None => whole (single k) end.

Definition affine_form (m : model) (a : affine) : form :=
  total ((constant a, one) :: mapped (fun '(i, q) => (q, form_of m (key_of i))) (terms a)).

(** The greatest depth of a maximum in the row, or 0. Soundness does not rest on depths. *)
Fixpoint deepest (t : row) (ds : table Z) : Z :=
  match t, ds with
  | Row l a r, Fork dl d dr =>
      let below := Z.max (deepest l dl) (deepest r dr) in
      match d with Some d => if (a =? 0)%Z then below else Z.max d below | None => below end
  | _, _ => 0
  end.

Definition add_node (m : model) (i : N) (n : node) : model :=
  let k := key_of i in
  match n with
  | Var => m
  | Affine a =>
      {| forms := set k (affine_form m a) (forms m); maxima := maxima m; ranks := ranks m;
         layers := layers m; depths := depths m |}
  | Max u us =>
      let arguments := distinct (mapped key_of (u :: us)) Empty [] in
      let deeper d j := Z.max d (deepest (numerators (form_of m j)) (depths m)) in
      {| forms := forms m;
         maxima := (k, arguments) :: maxima m;
         ranks := ranks m;
         layers := k :: layers m;
         depths := set k (1 + fold_left deeper arguments 0)%Z (depths m) |}
  | Rank order us =>
      {| forms := forms m;
         maxima := maxima m;
         ranks := set k {| order := order; members := numbered (mapped key_of us) 0 [] |} (ranks m);
         layers := k :: layers m;
         depths := set k (Z.of_N i) (depths m) |}
  end.

Fixpoint add_nodes (ns : list node) (i : N) (m : model) : model :=
  match ns with [] => m | n :: later => add_nodes later (N.succ i) (add_node m i n) end.

Definition model_of (P : problem) : model :=
  add_nodes (nodes P) 0
    {| forms := Empty; maxima := []; ranks := Empty; layers := []; depths := Empty |}.

(** * It describes the nodes at every point *)

Definition by_key (v : N -> R) (k : key) : R := match k with Top => 1 | _ => v (index_of k) end.

Lemma by_key_of v i : by_key v (key_of i) = v i.
Proof.
  rewrite <- (index_of_key i) at 2. pose proof (key_of_not_top i). now destruct (key_of i).
Qed.

Definition is_above (e : key -> R) (t : key) (us : list key) := forall u, In u us -> e u <= e t.
Definition is_among (e : key -> R) (t : key) (us : list key) := exists u, In u us /\ e u = e t.

(** [low] picks [c] positions. Their arguments are at most the rank, and the others at least it. *)
Definition is_parting (e : key -> R) (t : key) (r : rank) (c : N) (low : key -> bool) : Prop :=
  count (fun a => low (fst a)) (members r) = N.to_nat c /\
  forall i u, In (i, u) (members r) -> if low i then e u <= e t else e t <= e u.

Definition parts_at (r : rank) (c : N) : bool := (c =? order r)%N || (c =? N.pred (order r))%N.

Record describes (e : key -> R) (m : model) : Prop := {
  top_is_one : e Top = 1;
  forms_right : every (fun k f => eval e f = e k) (forms m);
  maxima_right : forall t us, In (t, us) (maxima m) -> is_above e t us /\ is_among e t us;
  ranks_right :
    every (fun t r => forall c, parts_at r c = true -> exists low, is_parting e t r c low) (ranks m)
}.

Lemma eval_form_of e m k : describes e m -> eval e (form_of m k) = e k.
Proof.
  intros H. unfold form_of. destruct get eqn:E; [now apply H | now rewrite eval_whole, dot_single].
Qed.

Lemma eval_affine_form v m a :
  describes (by_key v) m -> eval (by_key v) (affine_form m a) = affine_value v a.
Proof.
  intros H. unfold affine_form, affine_value. rewrite eval_total, mapped_map. cbn [weighted].
  rewrite eval_one. cbn [by_key]. induction (terms a) as [|[i q] ts IH]; simpl; [lra|].
  rewrite eval_form_of, by_key_of by assumption. lra.
Qed.

Lemma add_node_describes v m i n :
  refers_below i n = true -> (n <> Var -> v i = node_value v [] n) ->
  describes (by_key v) m -> describes (by_key v) (add_node m i n).
Proof.
  intros K E H. destruct n as [|a|u us|k us]; auto; split; try apply H;
    cbn [add_node forms maxima ranks].
  - apply every_set; [|apply H]. now rewrite eval_affine_form, by_key_of, E.
  - rewrite mapped_map. set (arguments := distinct _ _ _).
    assert (I : forall k, In k arguments <-> exists j, key_of j = k /\ In j (u :: us)).
    { intros. unfold arguments. rewrite in_distinct, in_map_iff by apply every_empty.
      cbn [In]. tauto. }
    clearbody arguments. intros t ks [[= <- <-] | ?]; [|now apply H].
    destruct (largest v u us) as [above (j & ? & ?)]. split.
    + intros k (w & <- & ?)%I. rewrite !by_key_of, E by easy. now apply above.
    + exists (key_of j). rewrite I, !by_key_of, E by easy. eauto.
  - apply andb_prop in K as [[_ ?%N.leb_le]%andb_prop K%N.leb_le]. rewrite size_length in K.
    apply every_set; [|apply H]. intros c C. apply parting_exists; cbn [members].
    { apply numbered_apart; [constructor | easy]. }
    rewrite by_key_of. specialize (E ltac:(easy)). apply eq_sym, kth_has_place in E; [|lia].
    assert (same : forall f : R -> bool,
      count (fun a => f (by_key v (snd a))) (numbered (mapped key_of us) 0 [])
      = count (fun j => f (v j)) us).
    { intros. rewrite <- (count_map snd (fun u => f (by_key v u))), numbered_entries, mapped_map.
      simpl. rewrite count_map. clear. induction us; simpl; now rewrite ?by_key_of, ?IHus. }
    rewrite !same. destruct E. apply orb_prop in C as [->%N.eqb_eq | ->%N.eqb_eq]; simpl; lia.
Qed.

Theorem model_describes P x :
  ordered (nodes P) 0 = true -> describes (by_key (value P x)) (model_of P).
Proof.
  intros H%(values_solve _ _ x (fun _ => 0)). fold (value P x) in H.
  assert (all : forall v ns i m, solves v ns i ->
    describes (by_key v) m -> describes (by_key v) (add_nodes ns i m)).
  { induction ns; simpl; intuition auto using add_node_describes. }
  apply all; auto. split; [reflexivity | apply every_empty | easy | apply every_empty].
Qed.
