"""The ports of the block design that holds a Zynq's processor, as Vivado names them."""


def _widths(text: str) -> dict[str, int]:
    return {name: int(bits or 1) for name, _, bits in (w.partition(":") for w in text.split())}


_PINS = _widths(
    "DDR_addr:15 DDR_ba:3 DDR_cas_n DDR_ck_n DDR_ck_p DDR_cke DDR_cs_n DDR_dm:4 DDR_dq:32"
    " DDR_dqs_n:4 DDR_dqs_p:4 DDR_odt DDR_ras_n DDR_reset_n DDR_we_n FIXED_IO_ddr_vrn"
    " FIXED_IO_ddr_vrp FIXED_IO_mio:54 FIXED_IO_ps_clk FIXED_IO_ps_porb FIXED_IO_ps_srstb"
)
_AXI = _widths(
    "awaddr:32 awvalid awready wdata:32 wstrb:4 wvalid wready bresp:2 bvalid bready"
    " araddr:32 arvalid arready rdata:32 rresp:2 rvalid rready"
)

ZYNQ = {
    "pins": _PINS,
    "wires": {f"axi_{name}": bits for name, bits in _AXI.items()},
    "processor_ports": {
        "aclk": "clk",
        "aresetn": "~rst",
        **{name: name for name in _PINS},
        **{f"M_AXI_{name}": f"axi_{name}" for name in _AXI},
    },
    "slave_ports": {
        f"s_axi_{name}": f"axi_{name}{'[19:0]' if name.endswith('addr') else ''}" for name in _AXI
    },
}
