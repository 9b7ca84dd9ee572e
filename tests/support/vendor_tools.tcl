# Stands in for vivado and quartus_sh: tclsh vendor_tools.tcl ARGUMENTS... SCRIPT
#
# Each command appends its call to the file $CALLS, and insists on the files that it reads. The
# design takes $LUTS, and reaches $FMAX MHz. Its bitstream is the text of its clock module.

set root [file dirname [file normalize [lindex $argv end]]]

proc record {args} {
  set file [open $::env(CALLS) a]
  puts $file [join $args \t]
  close $file
}
proc stand_in {name {body {}}} { proc $name {args} "record $name {*}\$args\n$body" }
proc must_exist {path} { if {![file exists $path]} { error "no such path: $path" } }
proc put {path text} { set file [open $path w]; puts -nonewline $file $text; close $file }
proc clock_module {} { set file [open $::root/board/satc_clock.v]; return [read $file] }
proc slack {} {
  regexp {clock of ([0-9.]+) MHz} [clock_module] -> mhz
  format %.3f [expr {1000.0 / $mhz - 1000.0 / $::env(FMAX)}]
}
proc place {} { if {$::env(LUTS) > 100000} { error "ERROR: the placer has no room" } }

foreach name {
  get_ports get_pins get_clocks get_files
  get_bd_pins get_bd_intf_pins get_bd_addr_spaces get_bd_addr_segs
} { proc $name {name} { return $name } }
foreach name {create_clock set_clock_groups set_false_path} { stand_in $name }

# ---- Vivado

foreach name {
  create_project create_generated_clock set_property synth_design opt_design phys_opt_design
  route_design create_bd_design apply_bd_automation connect_bd_net connect_bd_intf_net
  create_bd_addr_seg validate_bd_design save_bd_design generate_target
} { stand_in $name }
foreach name {create_bd_cell create_bd_port create_bd_intf_port} {
  stand_in $name { lindex $args end }
}
stand_in read_verilog { must_exist [lindex $args 0] }
stand_in read_xdc { source [lindex $args 0] }
stand_in place_design place
stand_in report_timing_summary { put [lindex $args end] timing }
stand_in write_bitstream { put [lindex $args end] [clock_module] }
stand_in report_utilization {
  put [lindex $args end] "
| Slice LUTs*             | $::env(LUTS) |     0 |     63400 |  1.62 |
|   LUT as Logic          |   900 |     0 |     63400 |  1.42 |
| Slice Registers         |   567 |     0 |    126800 |  0.45 |
| Block RAM Tile |  1.5 |     0 |       135 |  1.11 |"
}
proc get_timing_paths {check args} { expr {$check eq "-hold" ? $::env(HOLD) : [slack]} }
proc get_property {name path} { return $path }

# ---- Quartus

foreach name {
  load_package project_close set_location_assignment set_instance_assignment derive_pll_clocks
  derive_clock_uncertainty
} { stand_in $name }
stand_in project_new { set ::revision [lindex $args end] }
stand_in set_global_assignment {
  switch [lindex $args 1] {
    VERILOG_FILE { must_exist [lindex $args 2] }
    SDC_FILE { source [lindex $args 2] }
  }
}
stand_in execute_module {
  set area "
; Total logic elements   ; [regsub {(\d)(\d{3})$} $::env(LUTS) {\1,\2}] / 49,760 ( 2 % ) ;
; Total registers        ; 567                    ;
; M9Ks                   ; 3 / 182 ( 2 % )        ;"
  set pll {u_clock|u_pll|auto_generated|pll1|clk[0]}
  switch [lindex $args 1] {
    map { put $::revision.map.rpt $area }
    fit { place; put $::revision.fit.rpt $area }
    sta {
      put $::revision.sta.rpt timing
      put $::revision.sta.summary "
Type  : Slow 1200mV 85C Model Setup 'oscillator'\nSlack : 0.001\nTNS   : 0.000

Type  : Slow 1200mV 85C Model Setup '$pll'\nSlack : [slack]\nTNS   : 0.000

Type  : Fast 1200mV 0C Model Setup '$pll'\nSlack : [expr {[slack] + 4}]\nTNS   : 0.000

Type  : Fast 1200mV 0C Model Hold '$pll'\nSlack : $::env(HOLD)\nTNS   : 0.000"
    }
    asm { put $::revision.svf [clock_module] }
  }
}

source [lindex $argv end]
