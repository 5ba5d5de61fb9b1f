(** Evaluation along a line p + t d, for all small t or for all large t.

    There every node is a + t b for one pair (a, b). A single point is the case d = 0.
    Large values of t are whole, so that integers can stay integers along a ray. *)

From Coq Require Import Bool List QArith Qreals Reals Lra.
Require Import Meaning Containers Rationals Ranks.
Import ListNotations.
Local Open Scope R_scope.

Inductive range := Small | Large.
Definition line : Type := Q * Q.
Definition flat (a : Q) : line := (a, 0%Q).

Definition sign_holds (r : relation) (q : Q) : bool :=
  match r with
  | AtMost => Qle_bool q 0 | AtLeast => Qle_bool 0 q | Equal => Qeq_bool q 0 | Integer => is_whole q
  end.

(** The entry that decides the sign. *)
Definition leading (w : range) (l : line) : Q :=
  match w with
  | Small => if Qeq_bool (fst l) 0 then snd l else fst l
  | Large => if Qeq_bool (snd l) 0 then fst l else snd l
  end.

Definition holds_along (w : range) (r : relation) (l : line) : bool :=
  match r, w with
  | Integer, Small => is_whole (fst l) && Qeq_bool (snd l) 0
  | Integer, Large => is_whole (fst l) && is_whole (snd l)
  | _, _ => sign_holds r (leading w l)
  end.

Definition is_lower (w : range) (k l : line) : bool :=
  negb (sign_holds AtLeast (leading w (fst k - fst l, snd k - snd l)%Q)).

Definition higher (w : range) (k l : line) : line := if is_lower w k l then l else k.

Definition line_of (known : table line) (i : N) : line :=
  match get (key_of i) known with Some l => l | None => flat 0 end.

Definition add_term (known : table line) (sum : line) (term : N * Q) : line :=
  let l := line_of known (fst term) in
  (add (fst sum) (snd term * fst l), add (snd sum) (snd term * snd l)).

Definition node_line (w : range) (known : table line) (x : list line) (n : node) : line :=
  match n with
  | Var => hd (flat 0) x
  | Affine a =>
      let l := fold_left (add_term known) (rev' (terms a)) (flat (constant a)) in
      (reduce (fst l), reduce (snd l))
  | Max u us => fold_left (fun l j => higher w (line_of known j) l) (rev' us) (line_of known u)
  | Rank k us => kth (is_lower w) (flat 0) k (mapped (line_of known) us)
  end.

Fixpoint lines (w : range) (ns : list node) (i : N) (x : list line) (known : table line) :=
  match ns with
  | [] => known
  | n :: later =>
      lines w later (N.succ i) (match n with Var => tl x | _ => x end)
        (set (key_of i) (node_line w known x n) known)
  end.

Definition lines_along (w : range) (P : problem) (p d : vector) : table line :=
  lines w (nodes P) 0 (zip p d []) Empty.

Definition lines_at (P : problem) (p : vector) : table line :=
  lines Small (nodes P) 0 (mapped flat p) Empty.

(** * For all small t, or all large t *)

Definition past (w : range) (limit t : R) : Prop :=
  match w with Small => 0 <= t < limit | Large => limit < t /\ is_integer t end.

Definition eventually (w : range) (H : R -> Prop) : Prop :=
  exists limit, 0 < limit /\ forall t, past w limit t -> H t.

Lemma always w (H : R -> Prop) : (forall t, H t) -> eventually w H.
Proof. exists 1. split; [lra | auto]. Qed.

Lemma both {w} {F G H : R -> Prop} :
  eventually w F -> eventually w G -> (forall t, F t -> G t -> H t) -> eventually w H.
Proof.
  intros (r & ? & f) (s & ? & g) h.
  destruct w, (Rle_dec r s); [exists r | exists s | exists s | exists r];
    (split; [easy|]); intros; (apply h; [apply f | apply g]); simpl in *; intuition lra.
Qed.

Lemma weaken {w} {F H : R -> Prop} : eventually w F -> (forall t, F t -> H t) -> eventually w H.
Proof. intros f ?. apply (both f f). auto. Qed.

Lemma for_all {A} w (H : A -> R -> Prop) l :
  (forall a, eventually w (H a)) -> eventually w (fun t => forall a, In a l -> H a t).
Proof.
  intros each. induction l as [|a l IH]; [now apply always|].
  apply (both (each a) IH). intros t ? ? b [<- | ?]; auto.
Qed.

Lemma at_zero {H} : eventually Small H -> H 0.
Proof. intros (r & ? & h). apply h. simpl. lra. Qed.

Lemma somewhere {w H} : eventually w H -> exists t, t > 0 /\ H t.
Proof.
  intros (r & ? & h). destruct w.
  - exists (r / 2). split; [|apply h; simpl]; lra.
  - destruct (archimed r). exists (IZR (up r)). split; [lra|]. apply h. split; [lra | now eexists].
Qed.

Lemma small_positive a b : 0 < a -> eventually Small (fun t => 0 < a + t * b).
Proof.
  intros. destruct (Rle_dec 0 b).
  - exists 1. simpl. split; intros; nra.
  - exists (a / - b). assert (a / - b * - b = a) by (field; lra). simpl. split; intros; nra.
Qed.

Lemma large_positive a b : 0 < b -> eventually Large (fun t => 0 < a + t * b).
Proof.
  intros. destruct (Rle_dec 0 a).
  - exists 1. split; [|intros t [? _]]; nra.
  - exists (- a / b). assert (- a / b * b = - a) by (field; lra). split; [|intros t [? _]]; nra.
Qed.

(** * The pairs are right *)

Definition height (t : R) (l : line) : R := Q2R (fst l) + t * Q2R (snd l).

Lemma height_flat t a : height t (flat a) = Q2R a.
Proof. unfold height; simpl. rewrite Q2R_whole. lra. Qed.

Lemma height_zero l : height 0 l = Q2R (fst l).
Proof. unfold height. lra. Qed.

Lemma sign_holds_spec r q : reflect (satisfies r (Q2R q)) (sign_holds r q).
Proof.
  pose proof (Q2R_whole 0). destruct r; simpl; try apply is_whole_spec;
    [destruct (Qle_bool_spec q 0) | destruct (Qle_bool_spec 0 q) | destruct (Qeq_bool_spec q 0)];
    constructor; lra.
Qed.

Lemma leading_sign w l s :
  0 <= s * Q2R (leading w l) -> eventually w (fun t => 0 <= s * height t l).
Proof.
  pose proof (Q2R_whole 0) as zero. destruct l as [a b]. unfold height. destruct w; simpl.
  - destruct (Qeq_bool_spec a 0) as [->|]; rewrite zero in *; intros H.
    + exists 1. simpl. split; intros; nra.
    + destruct (Req_dec s 0); [apply always; intros; subst; lra|].
      eapply weaken; [apply (small_positive (s * Q2R a) (s * Q2R b)) | simpl; intros; lra].
      destruct H as [|E]; auto. symmetry in E. now apply Rmult_integral in E as [].
  - destruct (Qeq_bool_spec b 0) as [->|]; rewrite zero in *; intros H.
    + apply always. intros; lra.
    + destruct (Req_dec s 0); [apply always; intros; subst; lra|].
      eapply weaken; [apply (large_positive (s * Q2R a) (s * Q2R b)) | simpl; intros; lra].
      destruct H as [|E]; auto. symmetry in E. now apply Rmult_integral in E as [].
Qed.

Lemma leading_satisfies w l r : r <> Integer ->
  satisfies r (Q2R (leading w l)) -> eventually w (fun t => satisfies r (height t l)).
Proof.
  pose proof (leading_sign w l 1) as up. pose proof (leading_sign w l (-1)) as down.
  destruct r; simpl; intros ? H; [..|easy].
  - apply (weaken (down ltac:(lra))). intros; lra.
  - apply (weaken (up ltac:(lra))). intros; lra.
  - apply (both (up ltac:(lra)) (down ltac:(lra))). intros; lra.
Qed.

Lemma holds_along_right w r l :
  holds_along w r l = true -> eventually w (fun t => satisfies r (height t l)).
Proof.
  destruct r; try (intros H; apply leading_satisfies; [easy|];
    now apply (reflect_iff _ _ (sign_holds_spec _ _))).
  unfold height. destruct w; simpl; destruct (is_whole_spec (fst l)); try easy.
  - destruct (Qeq_bool_spec (snd l) 0) as [->|]; [|easy]. intros _. apply always. intros t.
    now rewrite Q2R_whole, Rmult_0_r, Rplus_0_r.
  - destruct (is_whole_spec (snd l)); [|easy]. intros _. exists 1. split; [lra|].
    intros t [_ ?]. auto using integer_sum, integer_product.
Qed.

Lemma is_lower_right w k l : eventually w (fun t =>
  if is_lower w k l then height t k <= height t l else height t l <= height t k).
Proof.
  unfold is_lower. set (d := (_, _)).
  assert (D : forall t, height t d = height t k - height t l)
    by (intros; unfold height; simpl; rewrite !Q2R_minus; lra).
  destruct (sign_holds_spec AtLeast (leading w d)) as [H|H].
  - apply (weaken (leading_satisfies w d AtLeast ltac:(easy) H)). intros t. simpl. rewrite D. lra.
  - apply (weaken (leading_satisfies w d AtMost ltac:(easy) ltac:(simpl in *; lra))).
    intros t. simpl. rewrite D. lra.
Qed.

Lemma is_lower_irreflexive w l : is_lower w l l = false.
Proof.
  apply negb_false_iff, (reflect_iff _ _ (sign_holds_spec _ _)).
  destruct w; simpl; destruct Qeq_bool; rewrite Q2R_minus; lra.
Qed.

Lemma higher_right w k l :
  eventually w (fun t => height t (higher w k l) = Rmax (height t k) (height t l)).
Proof.
  apply (weaken (is_lower_right w k l)). unfold higher. intros t.
  destruct is_lower; intros; [rewrite Rmax_right | rewrite Rmax_left]; auto.
Qed.

Definition agree (known : table line) (v : N -> R) (t : R) : Prop :=
  forall i, v i = height t (line_of known i).

Lemma node_line_right w known x n : eventually w (fun t => forall v, agree known v t ->
  node_value v (map (height t) x) n = height t (node_line w known x n)).
Proof.
  destruct n as [|a|u us|k us]; cbn [node_line node_value];
    rewrite ?rev'_rev, <- ?fold_left_rev_right, ?rev_involutive.
  - apply always. intros. destruct x; simpl; auto. now rewrite height_flat, Q2R_whole.
  - apply always. intros t v H. unfold height, affine_value. cbn [fst snd]. rewrite !reduce_value.
    induction (terms a) as [|[i q] ts IH]; simpl; [rewrite Q2R_whole; lra|].
    rewrite IH, H, !add_value, !Q2R_mult. unfold height. lra.
  - induction us as [|j us IH]; simpl; [apply always; auto|].
    eapply (both IH); [apply higher_right|]. intros t rest E v H. now rewrite rest, H, <- E.
  - rewrite mapped_map. set (l := map (line_of known) us).
    apply (weaken (for_all w _ l (fun a => for_all w _ l (is_lower_right w a)))).
    intros t order v H.
    rewrite (map_ext _ _ H), <- map_map. apply kth_right; auto using is_lower_irreflexive.
    + now rewrite height_flat, Q2R_whole.
    + intros a b A. apply (order a A).
Qed.

Lemma lines_right w ns : forall i x known, eventually w (fun t => forall v, agree known v t ->
  agree (lines w ns i x known) (values ns i (map (height t) x) v) t).
Proof.
  induction ns as [|n ns IH]; intros; simpl; [apply always; auto|].
  eapply (both (node_line_right w known x n)); [apply IH|]. intros t step rest v H.
  replace (match n with Var => tl (map (height t) x) | _ => _ end)
    with (map (height t) (match n with Var => tl x | _ => x end)) by now destruct n, x.
  apply rest. intros j. unfold line_of. rewrite get_set.
  destruct (N.eqb_spec j i), (same_key_spec (key_of j) (key_of i)) as [E|];
    [auto | congruence | | apply H].
  apply (f_equal index_of) in E. now rewrite !index_of_key in E.
Qed.

Lemma value_on_line w P x :
  eventually w (fun t => agree (lines w (nodes P) 0 x Empty) (value P (map (height t) x)) t).
Proof.
  eapply weaken; [apply lines_right|]. intros t H. apply H. intros i.
  unfold line_of. now rewrite get_empty, height_flat, Q2R_whole.
Qed.

Theorem value_along w P p d :
  eventually w (fun t => agree (lines_along w P p d) (value P (along p d t)) t).
Proof.
  unfold lines_along, along. rewrite zip_combine. apply (weaken (value_on_line w P (combine p d))).
  intros t. now rewrite (map_ext (fun '(a, b) => _) (height t)) by now intros [].
Qed.

Theorem value_at P p i : value P (real p) i = Q2R (fst (line_of (lines_at P p) i)).
Proof.
  unfold lines_at. rewrite <- height_zero, <- (at_zero (value_on_line Small P _) i).
  now rewrite mapped_map, map_map, (map_ext _ _ (height_flat 0)).
Qed.
