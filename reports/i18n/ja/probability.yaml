"Measured frequency: after {kind} (here {index}), {target} came within {span} {gain} times as often as usual. On this region's base rate of {base}, that is {value} (95 % interval {low} to {high}). It rests on {targets} from {first} to {last} UTC{hindsight}. It is not a prediction.": "過去の頻度: {kind}（現在 {index}）の後、{span}以内に {target} が発生した頻度は平常時の{gain}倍。この領域の平常時の確率 {base} に対し {value}（95 % 区間 {low}〜{high}）。{first} から {last}（UTC）までの{targets}に基づく{hindsight}。これは予知ではない。"
"an index of at least {low} and below {high}": "指数が {low} 以上 {high} 未満"
"an index of at least {low}": "指数が {low} 以上"
"an index below {high}": "指数が {high} 未満"
any index: 任意の指数
"{count} targets": "対象地震{count}個"
", and so on hindsight at this hour": （この時刻より後のデータを含む）
