"""An equipment list and its blocks, in the terms of a block diagram."""

from regenpoint._asking import Block, Fleet, Group
from regenpoint_workbooks._drawing.block_diagram import Part


def parts_of(fleet: Fleet) -> list[Part]:
    return [*map(_row, fleet.groups), *map(_block, fleet.blocks)]


def _row(group: Group) -> Part:
    rule = f"{group.needed} of {group.units} needed" + f", {group.full} for full output" * (group.full > group.needed)
    running = group.units if group.standby == 1 else group.full
    return Part(group.name, rule if group.units > 1 else "", group.units, running)


def _block(block: Block) -> Part:
    count = len(block.parts)
    if block.shares is None:
        return Part(block.name, members=block.parts)
    # Shares of a whole part go without saying.
    shares = [f"{100 * share:.3g}%" for share in block.shares] if set(block.shares) != {1} else []
    return Part(block.name, f"{block.needed} of {count} needed", members=block.parts, is_parallel=True, shares=shares)
