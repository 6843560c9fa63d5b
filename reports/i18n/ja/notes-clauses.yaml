# The notes of an explanation's clauses: indices, windows and reducers.

"{index} is {value}": "{index} は {value}"
"true in {count} of {total} hours": "{total}時間中{count}時間で成立"
"unknown in {count} of {total} hours": "{total}時間中{count}時間が不明"
"{count} of {total} channels report": "{total}チャンネル中{count}チャンネルが有効"
"{count} of {total} cells report": "{total}セル中{count}セルが有効"
"{count} of {total} neighbours report": "隣接{total}領域中{count}領域が有効"
"{names} fell silent and may still count": "{names} は途絶中で、条件を満たしている可能性がある"
it has no channels: 該当するチャンネルがない
it has no cells: 該当するセルがない
it has no neighbours: 隣接する領域がない
