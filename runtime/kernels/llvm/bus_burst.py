"""Many accesses to a circuit's bus in one call, in place of several calls from Python for each."""

BURST = """
define void @burst(ptr %state, ptr %entries, i64 %count, i64 %strobe, i64 %ack_timeout) nounwind {{
entry:
  %strobe.at = getelementptr i8, ptr %state, i64 %strobe
  %address.at = getelementptr i8, ptr %state, i64 {address_i}
  %wdata.at = getelementptr i8, ptr %state, i64 {wdata_i}
  %rdata.at = getelementptr i8, ptr %state, i64 {rdata_o}
  %ack.at = getelementptr i8, ptr %state, i64 {ack_o}
  br label %access
access:
  %done = phi i64 [0, %entry], [%now_done, %answered]
  %first = getelementptr [2 x i32], ptr %entries, i64 %done, i64 0
  %second = getelementptr [2 x i32], ptr %entries, i64 %done, i64 1
  %address = load i32, ptr %first
  %word = load i32, ptr %second
  store i32 %address, ptr %address.at
  store i32 %word, ptr %wdata.at
  store i8 1, ptr %strobe.at
  call void @clock(ptr %state)
  store i8 0, ptr %strobe.at
  br label %wait
wait:
  %left = phi i64 [%ack_timeout, %access], [%still_left, %again]
  call void @clock(ptr %state)
  %ack = load i8, ptr %ack.at
  %has_ack = icmp ne i8 %ack, 0
  br i1 %has_ack, label %answered, label %again
again:
  %still_left = sub i64 %left, 1
  %in_time = icmp sgt i64 %still_left, 0
  br i1 %in_time, label %wait, label %end
answered:
  %read = load i32, ptr %rdata.at
  store i32 %read, ptr %second
  %now_done = add i64 %done, 1
  %more = icmp ult i64 %now_done, %count
  br i1 %more, label %access, label %end
end:
  ret void
}}
"""
PORTS = ("address_i", "wdata_i", "rdata_o", "ack_o")
