"""Read a file of trades and take each symbol's last price of each minute: the first step of a replay."""

import sys

import pandas as pd


def main(path: str) -> None:
    # Naming the columns and their types spares pandas the guessing that cotail does.
    trades = pd.read_csv(
        path,
        usecols=["time", "symbol", "price"],
        dtype={"time": "int64", "symbol": "category", "price": "float64"},
    )
    trades.index = pd.DatetimeIndex(pd.to_datetime(trades["time"], unit="ms"))
    bars = trades.groupby("symbol", observed=True)["price"].resample("1min").last()
    print(len(bars))


if __name__ == "__main__":
    main(sys.argv[1])
