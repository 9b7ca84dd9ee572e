"""Gives a circuit's modules a prefix of the user's, so that two circuits can share a design."""

import re
from collections.abc import Callable, Iterable

from satc.compiler.errors import InputError
from satc.compiler.readers.messages import printable

IDENTIFIER = re.compile(r"[A-Za-z_][A-Za-z0-9_]{0,99}")

_MODULE = re.compile(r"^module (\w+)", re.MULTILINE)
# Of Verilog and of SystemVerilog, since most tools read a .v file as the latter.
_KEYWORDS = """accept_on alias always always_comb always_ff always_latch and assert assign assume
automatic before begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez cell
chandle checker class clocking cmos config const constraint context continue cover covergroup
coverpoint cross deassign default defparam design disable dist do edge else end endcase endchecker
endclass endclocking endconfig endfunction endgenerate endgroup endinterface endmodule endpackage
endprimitive endprogram endproperty endsequence endspecify endtable endtask enum event eventually
expect export extends extern final first_match for force foreach forever fork forkjoin function
generate genvar global highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies
import incdir include initial inout input inside instance int integer interconnect interface
intersect join join_any join_none large let liblist library local localparam logic longint
macromodule matches medium modport module nand negedge nettype new nexttime nmos nor
noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive
priority program property protected pull0 pull1 pulldown pullup pulsestyle_ondetect
pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime ref reg reject_on
release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually s_nexttime
s_until s_until_with scalared sequence shortint shortreal showcancelled signed small soft solve
specify specparam static string strong strong0 strong1 struct super supply0 supply1 sync_accept_on
sync_reject_on table tagged task this throughout time timeprecision timeunit tran tranif0 tranif1
tri tri0 tri1 triand trior trireg type typedef union unique unique0 unsigned until until_with
untyped use uwire var vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard
wire with within wor xnor xor"""


def checked_name(name: object) -> str:
    if not (isinstance(name, str) and IDENTIFIER.fullmatch(name)):
        raise InputError(
            f"'{printable(str(name), 60)}' is no Verilog identifier (give --name letters, digits"
            " and _, with no digit first)"
        )
    if name in _KEYWORDS.split():
        raise InputError(f"{name} is a keyword of Verilog (give another --name)")
    return name


def renamer(name: str, verilog: Iterable[str], top: str = "") -> Callable[[str], str]:
    """In any text, `satc_core` becomes `NAME_core`, and `zhong_cell` becomes `NAME_zhong_cell`."""
    modules = (each for text in verilog for each in _MODULE.findall(text))
    new = {
        each: name if each == top else f"{name}_{each.removeprefix('satc_')}" for each in modules
    }
    pattern = re.compile(rf"\b(?:{'|'.join(new)})\b")
    return lambda text: pattern.sub(lambda found: new[found[0]], text)
