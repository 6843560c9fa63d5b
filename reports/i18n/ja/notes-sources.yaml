# The notes of stack, fault and slow_movement, and a processor's section of a report.

"This section could not be made: {cause}": "この節は作成できなかった: {cause}"

"The project has no channel of {kinds}.": "プロジェクトに {kinds} のチャンネルがない"
"No channel has both a change over the {hours} h to {time} and enough corrected values in the noise span.": "{time} までの{hours}時間階差と、ノイズの推定に十分な補正値の両方がそろうチャンネルがない"
"{count} of {total} channels are stacked over {hours} h; a detection needs z of {z:.1f}, and changes that fit the cell.": "{total}チャンネル中{count}チャンネルの{hours}時間階差をスタッキング。検出には z が {z:.1f} 以上で、変化がそのセルのすべりと整合することが必要"
"They are all of one station, which alone cannot tell slip from its own fault.": "すべて同じ観測点のチャンネルであり、すべりと観測点固有の異常を区別できない"
"Left out for moving alone: {channels}.": "単独で変化したため除外: {channels}"

"no earthquake has triggered a model in {span}": "直近{span}に断層モデル推定の対象となる地震はない"
"M{size:.1f} of {time}: {result}": "{time} の M{size:.1f}: {result}"
"Mw {mw:.2f}": "Mw {mw:.2f}"
no offset detected: 変位は検出されず
its window is not complete: 変位の計測期間が終わっていない
too few stations reported: データのある観測点が不足

"the change in {span}, filtered with {days}": "{days}を用いた恒星日フィルター適用後の{span}の変化量"
"too few positions in this hour, or at the same sidereal time in {days}": "この1時間、または{days}の同じ恒星時の座標値が不足"
"too few filtered hours in the {span} before": "それ以前の{span}にフィルター適用後の値が不足"
a template of quiet days: 静穏日のテンプレート
the last four days: 直近4日間
