(* verified-checker CERTIFICATE      exit 0 valid, 1 rejected, 2 malformed *)

let max_bytes = 1 lsl 30
let stop status message = prerr_endline message; exit status

let content path =
  let file = open_in_bin path in
  let stated = try in_channel_length file with Sys_error _ -> 0 (* a pipe *) in
  let chunk = Bytes.create 65536 and buffer = Buffer.create 65536 in
  let rec read () =
    let count = input file chunk 0 (Bytes.length chunk) in
    if max stated (Buffer.length buffer + count) > max_bytes then
      Reader.malformed "past the limit of 1 GiB";
    Buffer.add_subbytes buffer chunk 0 count;
    if count > 0 then read () else Buffer.contents buffer
  in
  read ()

let check path =
  let certificate = Reader.certificate (Json.parse (content path)) in
  match Verified.check certificate.name_of certificate.problem certificate.claims with
  | Valid model -> Report.print certificate model; flush stdout
  | Rejected position -> stop 1 ("rejected: claim " ^ Z.to_string position ^ " is not established")
  | Unordered -> Reader.malformed "a node refers to itself or to a later one"

let () =
  (* Most of what is read stays alive, so frequent collections would be wasted. *)
  Gc.set { (Gc.get ()) with space_overhead = 200 };
  try
    match Sys.argv with
    | [| _; path |] -> check path
    | _ -> Reader.malformed "usage: verified-checker CERTIFICATE"
  with
  | Json.Malformed reason | Sys_error reason -> stop 2 ("malformed: " ^ reason)
  | Out_of_memory -> stop 2 "malformed: out of memory"
