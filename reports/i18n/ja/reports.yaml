# Incident reports and bulletins.
Incident report: 異常事象報告書
Incidents: 異常事象
Daily bulletin: 日報
Weekly bulletin: 週報
Timeline: 経過
Evidence: 判定の根拠
Location: 位置
Alternative explanations: 他の要因の検討
Data gaps: データの欠測
People's decisions: 担当者の判断
Rule base: ルールベース
Regions: 各領域の状況
Region: 領域
Level: レベル
Highest level: 最高レベル
Opened: 開始
Closed: 終了
still open: 継続中
Still open at {time}: "{time} 時点で継続中"
Rules that fired: 成立したルール
Rules firing: 成立中のルール
Rules decided: 判定できたルール
Number of earthquakes: 地震回数
Largest M: 最大 M
The largest earthquakes: 主な地震
Time: 時刻
Depth (km): 深さ (km)
Epicentre: 震央
Channel: チャンネル
Decision: 判断
Decided by: 判断者
Reason: 理由
Condition: 条件
At first firing: 最初の成立時
At the opening: 事象の開始時
At its peak: ピーク時
Vetoed if: 除外条件
met: 成立
not met: 不成立
threshold {value}: 閾値 {value}
all of: 以下のすべて
any of: 以下のいずれか
not: 以下の否定
no data: データなし
"(without data)": （データ途絶中）
was at {level}: 期間中に{level}
From {start} to {end}: "{start} から {end} まで"
"{count} from {start} to {end}.": "{start} から {end} までの異常事象は{count}です。"
"Source: {source}": "出典: {source}"
"Skill: {skill}": "過去の成績: {skill}"
"Also: {names}.": "このほか: {names}"
"{names} and {count} more": "{names} ほか{count}件"
“{rule}”: 「{rule}」
"{place}, {depth} km deep": "{place}、深さ {depth} km"
"{magnitude} at {time} ({place})": "{time} の {magnitude}（{place}）"
"As of {time}:": "{time} 時点の評価。"

# Summaries
"{region} rose from normal to {level} at {time}.": "{region}では、{time} にレベルが「平常」から「{level}」に上がりました。"
It reached {level} at {time}.: "{time} に「{level}」に達しました。"
It returned to normal at {time}, after {duration}.: "{duration}継続した後、{time} に「平常」に戻りました。"
At {time}, the last hour assessed, it is at {level}.: 最新の評価時刻である {time} のレベルは「{level}」です。
That level waits for a person to confirm it.: このレベルは担当者の承認を待っています。
The next assessment will show that.: この判断は次回の評価に反映されます。
"No rule fired: the level's own condition set it.": 成立したルールはなく、レベルの条件そのものによって判定されました。
"{count} fired: {rules}.": 成立したルールは、{rules}の{count}です。
From a day before the incident opened, the region had {count}. The largest was {event}.: 開始の1日前以降、領域内で地震が{count}発生しました。最大の地震は {event}です。
It came before the incident opened.: この地震は異常事象の開始より前に発生しました。
It came within an hour of the opening.: この地震は異常事象の開始から1時間以内に発生しました。
It came {duration} after the incident opened.: この地震は異常事象の開始から{duration}後に発生しました。
"The largest earthquake: {event}.": 最大の地震：{event}。
"{title}, logarithmic scale": "{title}（対数目盛）"
A rule's skill is about its past, not this incident. A gain is how many times more often a target earthquake came during its alarms than by chance.: 「過去の成績」は今回の事象についてのものではありません。利得（gain）は、成立中に対象の地震が起きた頻度が偶然の何倍かを表します。
"Other explanations that the data allow: {names}.": 他の要因のうち、{names}の可能性があります。
That is no all-clear.: ただし、これは安全を意味するものではありません。
"Checked and not found: {names}.": "{names}については、該当する状況は認められませんでした。"
"Could not be checked: {names}.": "{names}については、確認できませんでした。"
The catalogue was silent for some of the time.: 震源カタログが途絶した期間があります。
"{count} had gaps.": "{count}に欠測があります。"
"{count} could not be decided in some or all of its hours.": 期間の一部または全部で判定できなかったルールが{count}あります。
A rule stayed firing while it had no data.: データが途絶したまま成立が続いたルールがあります。
"{region} is at {level}": "{region}が「{level}」"
At {time}, {levels}.: "{time} 現在、{levels}です。"
At {time}, no region is above normal.: "{time} 現在、レベルが「平常」を超える領域はありません。"
No rule can be decided in {count}, so there is no all-clear there.: "{count}ではどのルールも判定できないため、異常がないとは言えません。"
"{region} is at {level} in the stored history, but is no longer in the project.": "{region}は履歴では「{level}」ですが、現在はプロジェクトに含まれていません。"
The region was then taken out of the project, so the incident cannot close.: この領域はその後プロジェクトから外されたため、異常事象は終了しません。
No incident opened or closed.: 期間中に開始または終了した異常事象はありません。
"{opened} opened, and {closed} closed.": 期間中に開始した異常事象は{opened}、終了したものは{closed}です。
The regions had {count}. The largest was {event}.: 監視領域内で地震が{count}発生しました。最大の地震は {event}です。
Assessment began only at {time}.: 評価を開始したのは {time} です。
A rule stays firing without data in {names}.: "{names}で、データが途絶したままルールの成立が続いています。"
No rule could be decided for {duration}.: "{duration}にわたり、どのルールも判定できませんでした。"

# Timeline and decisions
“{rule}” began to fire.: 「{rule}」が成立
“{rule}” stopped firing.: 「{rule}」の成立が終了
The incident opened.: 異常事象の開始
The incident closed.: 異常事象の終了
Raised from {level}.: 「{level}」から引き上げ
Lowered from {level}.: 「{level}」から引き下げ
The level was proposed again.: 再び承認待ち
The confirmation took effect.: 承認を反映
Only each rule's first firing is listed. The chart shows the others.: 各ルールの最初の成立のみを記載しています。以降は図を参照してください。
The incident was acknowledged.: 異常事象を確認しました。
The proposed {level} was confirmed.: 「{level}」を承認しました。
The proposed {level} was rejected.: 「{level}」を却下しました。
“{rule}” was cleared.: 「{rule}」の成立を解除しました。
"{channel} was excluded from {start} on.": "{channel} の {start} 以降のデータを除外しました。"
"{channel} was excluded from {start} to {end}.": "{channel} の {start} から {end} までのデータを除外しました。"
It came too late to apply.: この判断は間に合わず、適用されませんでした。
By {person}.: （{person}）
None is recorded.: 記録はありません。
This is a replay, so none is listed.: 過去データの再評価のため、記載はありません。

# Evidence
It fired from {start} to {end}, for {total}.: "{start} から {end} まで、{total}成立しました。"
It fired {count} times between {start} and {end}, for {total} in all.: "{start} から {end} までに{count}回、延べ{total}成立しました。"
It is still firing.: 現在も成立しています。
It added at most {most} to the “{index}” index.: 指数「{index}」への寄与は最大 {most} です。
It adds to no index.: 指数には寄与しません。
For some of that time its veto could not be checked.: この間、除外条件を確認できない時間がありました。
"Channels that counted: {channels}.": 条件を満たしたチャンネルは {channels} です。
The channels that counted most: 条件を満たした主なチャンネル

# Figures
"Index: {index}": "指数: {index}"
Magnitudes in the region: 領域内の地震の M-T 図
"{channel}, raw ({unit})": "{channel} 観測値 ({unit})"
"{channel}, corrected ({unit})": "{channel} 補正値 ({unit})"
"{channel}, rain (mm)": "{channel} 降水量 (mm)"
Map: 平面図
Section along the dotted line (km): 点線に沿う東西断面図 (km)
Levels at the end, and the period's earthquakes: 期間末のレベルと期間中の地震
outside the region: 領域外
in the region, earlier: 領域内（事象の前）
in the incident: 領域内（事象の期間）
a station that counted: 条件を満たした観測点
a station: 観測点
an earthquake: 地震
The black outline is the region.: 黒線は領域の範囲です。
Dots grow with magnitude, and have a rim from M5. All the map's earthquakes are projected on the section.: 丸の大きさはマグニチュードを表し、M5 以上は黒枠で示します。断面図には平面図の地震をすべて投影しています。
Dark bars show when each rule fired, and grey when it could not be decided or was not assessed. Vertical lines mark the opening and the close. Times are in {zone}.: 濃い帯は各ルールの成立期間、灰色は判定不能または評価対象外の期間です。縦線は事象の開始と終了を示します。時刻は {zone} です。
Dashed red lines are thresholds, and shading marks the hours in which the rule fired.: 赤い破線は閾値、網掛けはルールの成立期間です。
Each is drawn as the change from its first value, on a scale of its own.: 最初の値からの変化量を、それぞれの縦軸で示しています。

# Alternative explanations
possible: 可能性あり
not found: 該当なし
unchecked: 確認不能
does not apply: 対象外
Rain: 降雨の影響
Maintenance or a failing sensor: 保守作業・機器障害
One station alone: 単独観測点の変化
An earthquake's offset: 地震に伴うステップ
Ordinary aftershocks: 通常の余震活動
A break in the catalogue: 震源カタログの途絶
A break in the catalogue, or unreviewed events: 震源カタログの途絶・未精査
Known false alarms, for the reader to weigh: 各ルールの既知の誤報要因（参考）
No rule that fired rests on a station's series.: 観測点の連続データに基づくルールは成立していません。
No rule that fired rests on the catalogue.: 震源カタログに基づくルールは成立していません。
"So these do not apply: {names}.": このため、{names}は検討の対象外です。
There is no full rain record within {km} km of {channels}.: "{channels} から {km} km 以内に、欠測のない降水量の記録がありません。"
"{gauge} had {mm} mm of rain in the {hours} before {channel} counted at {time}.": "{channel} が条件を満たした {time} までの{hours}に、{gauge} で {mm} mm の降水がありました。"
It is corrected for rain, but never perfectly.: 降水補正を行っていますが、影響が残ることがあります。
It is not corrected for rain.: 降水補正は行っていません。
At most {mm} mm of rain was recorded in the {hours} before a channel first counted.: 各チャンネルが最初に条件を満たすまでの{hours}に記録された降水量は、最大 {mm} mm でした。
But there had been only {mm} mm when {channel} was the first to count.: ただし、最初に {channel} が条件を満たした時点では {mm} mm でした。
Flagged for maintenance: 保守作業のフラグ
A new sensor: センサーの交換
Stuck on one value: 値の固着
Doubted by its provider: 提供機関による疑問値
"{what}: {channels}, first at {time}.": "{what}が {channels} にあります（最初は {time}）。"
No flag, new sensor or exclusion is recorded for {channels} from {time} on.: "{time} 以降、{channels} にフラグ、センサー交換、除外の記録はありません。"
The rules that fired are on fault cells, and name no station.: 成立したルールは断層セルに関するもので、観測点を特定しません。
Only {station} counted, and the region has no other of its kind.: 条件を満たしたのは {station} のみで、領域内に比較できる同種の観測点はありません。
"Only {station} counted. Others of its kind, which did not: {others}.": 条件を満たしたのは {station} のみです。同種の観測点（{others}）は条件を満たしていません。
"{stations} counted, but never two at once.": "{stations} が条件を満たしましたが、同時ではありません。"
"{stations} counted, up to {most} at once.": "{stations} が条件を満たしました（同時に最大{most}観測点）。"
The project has no earthquake catalogue.: このプロジェクトには震源カタログがありません。
"{event} was {km} km from {channel}, within a day before that counted.": "{channel} が条件を満たす前の1日以内に、{km} km の距離で {event}が発生しています。"
The catalogue has no shock of M{magnitude} or more that was near enough, in the day before a channel counted.: 各チャンネルが条件を満たす前の1日間に、影響が及ぶ距離で M{magnitude} 以上の地震はカタログにありません。
There were too few earthquakes to test.: 地震が少なく、検定できません。
The two largest earthquakes were M{largest} and M{second}. No shock near them, in the region or outside it, then or in the year before, led the rest by {lead} or more.: 規模の上位2つは M{largest} と M{second} です。期間中とその前の1年間に、領域の内外を問わず、他より {lead} 以上大きい地震は近傍にありません。
The likeliest main shock is {event}, in this region.: 本震の候補は、領域内で発生した {event}です。
The likeliest main shock is {event}, {km} km away in {region}.: 本震の候補は、{km} km 離れた{region}で発生した {event}です。
no region of the project: 監視領域外
Besides it the incident had {observed} at M{mc} or more, where a generic sequence has {expected}.: これを除く期間中の M{mc} 以上の地震は{observed}で、標準的な余震系列では{expected}回です。
That is within the range of ordinary aftershocks, which does not rule out a larger shock.: 通常の余震活動の範囲内ですが、より大きな地震の可能性を否定するものではありません。
Aftershocks die away, but the rate had more than doubled.: 余震は減衰するものですが、発生率は直前の2倍を超えています。
Most of them came before it.: その過半数は、この地震より前に発生しています。
That is too many for its ordinary aftershocks.: 通常の余震としては多すぎます。
The catalogue was silent during the incident or shortly before it.: 期間中またはその直前に、震源カタログが途絶しています。
"{count} of its {total} earthquakes have not been reviewed.": 地震{total}個のうち{count}個は未精査です。
The catalogue reported without a break.: 震源カタログに途絶はありません。
It does not say which events were reviewed.: 精査済みかどうかの情報はありません。

# Data gaps and the rule base
The catalogue was silent from {start} to {end}.: "{start} から {end} まで、震源カタログが途絶しました。"
The observations have no gap in these hours.: この期間の観測データに欠測はありません。
Every rule had enough data to be decided throughout.: 全期間を通じて、すべてのルールを判定できました。
Rule that could not be decided: 判定できなかったルール
Hours, of {hours}: 時間数（全{hours}時間）
Hours missing, of {hours}: 欠測時間（全{hours}時間）
Hours flagged: フラグのある時間
"(stayed firing in {hours})": （うち{hours}時間は成立を継続）
In its whole record: 全記録での件数
"The region has no instrument for these rules: {names}.": "次のルールに必要な観測機器は、この領域にありません: {names}"
no instrument: 観測機器なし
samples: データ数
fill values: 欠測値
flagged: フラグ
stuck: 固着
conflicting rows: 値の食い違い
in no sensor epoch: センサー期間外
gaps: 途切れ
Some of these hours were assessed by another version ({versions}).: この期間には、別の版（{versions}）で評価された時間があります。
Levels and firings are as they were stored. The evidence rests on the data that those hours had, while plots and counts have the latest data.: レベルとルールの成立は記録のとおりです。根拠は当時のデータ、グラフと回数は最新のデータによるものです。

# The meanings and units of the fields that the packs read
Events in the window: 期間内の地震回数
The background's mean rate, times the window: 基準期間の発生率から期待される回数
count ÷ expected: 地震回数と期待される回数の比
How far the count is above (+) or below (−) the background without its bursts: 地震回数の定常活動からの偏差
The largest magnitude in the window; below any number if none: 期間内の最大マグニチュード
b of the latest events: 直近の地震の b 値
How far b is above (+) or below (−) the background's: b 値の基準期間からの変化率
The probability that both have the same b (Utsu's test): 両期間の b 値が等しい確率（宇津の検定）
The probability of this many larger events or more, given the background: 規模の大きな地震がこの数以上となる確率
How far the count is above (+) or below (−) expected, given how sequences differ: 余震を考慮した期待値からの地震回数の偏差
the highest level, 1 to 3, that the change reaches either way, or 0: 階差が達したレベル（0〜3）
it is one of enough stations that pass a group's thresholds: グループの閾値を同時に超えた観測点の一つ
sta ÷ lta, which is about 1 when all is steady: STA/LTA 比（平常時は約1）
Slip here explains the network's changes: このセルのすべりで観測網の変化を説明できる
as given: 指定どおり

The project has been edited since. Each hour is explained by the rules, regions and channels that it had.: その後プロジェクトが編集されています。各時刻は当時のルール、領域、チャンネルで説明しています。
The rules of that time need a plug-in or a file that the project no longer has. Levels are as they were decided, but values are by today's project.: 当時のルールに必要なプラグインまたはファイルが現在のプロジェクトにありません。レベルは当時の判定ですが、値は現在のプロジェクトによるものです。
This was stored by a release that kept no regions or channel table. Those in force at the upgrade stand in for them.: 領域とチャンネル表を保存しない版で記録されたものです。更新時点の領域とチャンネル表で代用しています。
